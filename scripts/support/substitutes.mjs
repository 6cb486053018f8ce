// The packages that scripts/with-packages installed, and a module hook that makes Node import them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const folder = process.env.SPOONBILL_PACKAGES;

/** Imports of a substitute are resolved from this file. */
export const manifest = folder && join(folder, 'package.json');

/** The version of each substitute, by its name. */
export const versions = manifest ? JSON.parse(readFileSync(manifest, 'utf8')).dependencies : {};

export const isSubstituted = specifier => Object.keys(versions).some(name => `${specifier}/`.startsWith(`${name}/`));

export async function resolve(specifier, context, next) {
  const parentURL = isSubstituted(specifier) ? pathToFileURL(manifest).href : context.parentURL;
  const resolved = await next(specifier, { ...context, parentURL });
  const installed = resolved.url.split('/node_modules/').at(-1);
  if (isSubstituted(installed) && !resolved.url.startsWith(pathToFileURL(folder).href))
    throw new Error(`${resolved.url} was imported instead of the version in ${folder}.`);
  return resolved;
}
