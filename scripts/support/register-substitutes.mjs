import { register } from 'node:module';

register('./substitutes.mjs', import.meta.url);
