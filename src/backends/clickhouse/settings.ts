import { ConnectionError } from '../../types/errors.js';
import { readBlocks } from './read-native.js';
import type { Settings, Transport } from './transport.js';

const LIMITED = ['read', 'result', 'timeout', 'group_by', 'sort', 'set', 'join', 'distinct', 'transfer'];

/** Any other value gives wrong or partial answers. Most are ClickHouse's own defaults, which a profile may change. */
const REQUIRED: Settings = {
  aggregate_functions_null_for_empty: '0',
  decimal_check_overflow: '1',
  empty_result_for_aggregation_by_empty_set: '0',
  enable_analyzer: '1',
  enable_positional_arguments: '1',
  prefer_column_name_to_alias: '0',
  skip_unavailable_shards: '0',
  transform_null_in: '0',
  ...Object.fromEntries(LIMITED.map(limit => [`${limit}_overflow_mode`, 'throw'])),
};

/** The same, but a dialect can do without them, for a user who may change nothing. */
const AVOIDABLE: Settings = {
  // It drops the rows whose condition is NULL from `sum(if(condition, NULL, x))`.
  optimize_rewrite_aggregate_function_with_if: '0',
};

/** Today's defaults, which were otherwise in 24.8 or since, and are again under the setting `compatibility`. */
const CURRENT: Settings = {
  allow_experimental_time_time64_type: '1',
  allow_experimental_variant_type: '1',
  allow_general_join_planning: '1',
  allow_special_bool_values_inside_variant: '0',
  enable_variant_type: '1',
  formatdatetime_f_prints_scale_number_of_digits: '0',
  function_date_trunc_return_type_behavior: '0',
  least_greatest_legacy_null_behavior: '0',
  precise_float_parsing: '1',
  short_circuit_function_evaluation_for_nulls: '1',
  use_variant_as_common_type: '1',
  use_variant_default_implementation_for_comparisons: '1',
};

/** These make a write whole when it returns, and leave room for generated queries. A user may choose otherwise. */
const PREFERRED: Settings = {
  async_insert: '0',
  data_type_default_nullable: '0',
  insert_distributed_sync: '1',
  insert_null_as_default: '0',
  insert_deduplicate: '0',
  enable_time_time64_type: '1',
  output_format_native_write_json_as_string: '1',
  max_query_size: '268435456',
  max_ast_elements: '10000000',
  max_expanded_ast_elements: '10000000',
  max_ast_depth: '10000',
  max_parser_depth: '10000',
  max_subquery_depth: '2000',
  query_plan_max_optimizations_to_apply: '1000000',
};

export interface Profile {
  /** The year in the version. */
  readonly major: number;
  /** What to send with each statement: only what this server knows and does not already have. */
  readonly settings: Settings;
  /** Whether the user has `readonly = 1`, and so can neither change a setting nor create a temporary table. */
  readonly isFixed: boolean;
}

export async function negotiate(
  transport: Transport,
  given: Settings,
  readOnly: boolean,
  signal?: AbortSignal,
): Promise<Profile> {
  const names = [...Object.keys({ ...REQUIRED, ...AVOIDABLE, ...CURRENT, ...PREFERRED }), 'readonly']
    .map(name => `'${name}'`)
    .join(', ');
  const current = new Map<string, string>();
  let major = 0;
  const channel = await transport.open(given);
  try {
    for await (const { columns } of readBlocks(
      channel.run(`SELECT name, value, version() FROM system.settings WHERE name IN (${names})`, signal),
    )) {
      columns[0]!.forEach((name, row) => current.set(name as string, columns[1]![row] as string));
      major ||= parseInt(columns[2]![0] as string);
    }
  } finally {
    channel.close();
  }
  const changes = (wanted: Settings): [string, string][] =>
    Object.entries(wanted).filter(([name, value]) => (current.get(name) ?? value) !== value);
  const level = current.get('readonly');
  if (level === undefined) throw new ConnectionError('The server did not answer as ClickHouse does.');
  if (level === '1') {
    const [name, value] = changes(REQUIRED)[0] ?? [];
    if (name)
      throw new ConnectionError(
        `Right answers need the setting ${name} = ${value}, which this read-only user cannot change.`,
      );
    return { major, settings: given, isFixed: true };
  }
  const settings = {
    ...Object.fromEntries(changes(PREFERRED)),
    ...given,
    ...Object.fromEntries(changes({ ...REQUIRED, ...AVOIDABLE, ...CURRENT })),
  };
  return { major, settings: readOnly && level === '0' ? { ...settings, readonly: '2' } : settings, isFixed: false };
}
