import { ConnectionError } from '../../types/errors.js';

/** From the weakest to the strictest. */
const MODES = ['disable', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
export type TlsMode = (typeof MODES)[number];

/** What a URL asks for. The files are paths. */
export interface TlsRequest {
  /** Undefined if it says nothing. */
  readonly mode: TlsMode | undefined;
  readonly files: { ca?: string; cert?: string; key?: string };
  /** The URL without the parameters that were read. */
  readonly url: string;
}

const OFF = ['false', '0', 'no', 'off', 'disable', 'disabled'];
const ON = ['', 'true', '1', 'yes', 'on'];

/** Names and values are compared in lower case, without `-` and `_`. */
const MODE_VALUES: Readonly<Record<string, TlsMode>> = {
  ...Object.fromEntries(OFF.map(value => [value, 'disable'])),
  ...Object.fromEntries([...ON, 'verifyfull', 'verifyidentity', 'strict'].map(value => [value, 'verify-full'])),
  ...Object.fromEntries(
    ['require', 'required', 'noverify', 'skipverify', 'trust', 'none'].map(value => [value, 'require']),
  ),
  ...Object.fromEntries(['allow', 'prefer', 'preferred'].map(value => [value, 'prefer'])),
  verifyca: 'verify-ca',
  acceptinvalidcerts: 'require',
};
const MODE_NAME = /^(?:(?:use|require|enable)?(?:ssl|tls)(?:mode|accept|enabled|required)?|secure|encrypt)$/;
const VERIFY_NAME = /^(?:ssl|tls)?verify(?:cert|identity|servercert|servercertificate)$/;
const FILE_NAMES = {
  ca: /^(?:ssl|tls)(?:ca|rootcert|cacert)(?:file)?$/,
  cert: /^(?:ssl|tls)cert(?:file)?$/,
  key: /^(?:ssl|tls)key(?:file)?$/,
};

const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');

/**
 * Reads the parameters that ask for TLS, as the usual clients of any database spell them. A driver would ignore
 * another's spelling and connect in the clear. Those that `isNative` accepts stay in the URL, for the driver.
 */
export function readTls(url: string, isNative: (name: string, value: string) => boolean = () => false): TlsRequest {
  const [, base = url, query = ''] = /^([^?]*)\?([^#]*)/.exec(url) ?? [];
  const files: TlsRequest['files'] = {};
  const modes: TlsMode[] = [];
  const kept = query.split('&').filter(pair => {
    const [[given, value] = ['', '']] = new URLSearchParams(pair);
    const [name, word] = [plain(given), plain(value)];
    const file = (['ca', 'cert', 'key'] as const).find(kind => FILE_NAMES[kind].test(name));
    if (pair === '' || isNative(given, value)) return pair !== '';
    if (file) files[file] = value;
    else if (VERIFY_NAME.test(name)) modes.push(...(OFF.includes(word) ? [] : (['verify-full'] as const)));
    else if (MODE_NAME.test(name)) {
      if (!Object.hasOwn(MODE_VALUES, word))
        throw new ConnectionError(`The URL's ${given} is none of ${MODES.join(', ')}.`);
      // Not to require TLS is not to forbid it.
      if (!(name.includes('require') && OFF.includes(word))) modes.push(MODE_VALUES[word]!);
    } else if (`${name}=${word}` === 'protocol=https') modes.push('verify-full');
    else {
      const asksForTls = /^(ssl|tls)/.test(name) || `${name}=${word}` === 'channelbinding=require';
      if (asksForTls && !OFF.includes(word) && !/ssl-?_?mode=/i.test(query)) modes.push('require');
      return !/^(ssl|tls)/.test(name) || name === 'sslnegotiation';
    }
    return false;
  });
  if (modes.includes('disable') && modes.some(mode => mode !== 'disable'))
    throw new ConnectionError('The URL both asks for TLS and turns it off.');
  const implied = files.ca ? 'verify-full' : undefined;
  const mode =
    MODES.findLast(strict => modes.includes(strict)) ?? implied ?? (files.cert || files.key ? 'require' : undefined);
  return { mode, files, url: kept.length > 0 ? `${base}?${kept.join('&')}` : base };
}
