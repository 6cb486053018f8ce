import * as sb from 'spoonbill';
import { onEveryBackend } from '../support/backends.js';
import { at, testRows } from './support.js';

const texts = sb.memtable({ id: [1, 2, 3, 4], s: ['bAnana', ' é😀_% ', '', null] });

onEveryBackend('strings', backend => {
  testRows(backend, texts, [
    [c => c.s.length(), [6, 6, 0, null]],
    [c => c.s.upper(), ['BANANA', ' É😀_% ', '', null]],
    [c => c.s.lower(), ['banana', ' é😀_% ', '', null]],
    [c => c.s.strip().capitalize(), ['Banana', 'É😀_%', '', null]],
    [c => c.s.lstrip(), ['bAnana', 'é😀_% ', '', null]],
    [c => c.s.rstrip(), ['bAnana', ' é😀_%', '', null]],
    [c => c.s.reverse(), ['ananAb', ' %_😀é ', '', null]],
    [c => c.s.substr(1, 2), ['An', 'é😀', '', null]],
    [c => c.s.substr(-2), ['na', '% ', '', null]],
    [c => c.s.substr(1, null), [null, null, null, null]],
    [c => c.s.left(c.id), ['b', ' é', '', null]],
    [c => c.s.right(4), ['nana', '😀_% ', '', null]],
    [c => c.s.lpad(7), [' bAnana', '  é😀_% ', '       ', null]],
    [c => c.s.rpad(3, 'xy'), ['bAnana', ' é😀_% ', 'xyx', null]],
    [c => c.s.left(2).repeat(2), ['bAbA', ' é é', '', null]],
    [c => c.s.concat("'", '\\'), ["bAnana'\\", " é😀_% '\\", "'\\", null]],
    [c => c.s.contains('_'), [false, true, false, null]],
    [c => c.s.startsWith('ba'), [false, false, false, null]],
    [c => c.s.endsWith('% '), [false, true, false, null]],
    [c => c.s.like('b_n%'), [true, false, false, null]],
    [c => c.s.like(['%\\_%', '']), [false, true, true, null]],
    [c => c.s.ilike('BAN%'), [true, false, false, null]],
    [c => c.s.find('_'), [-1, 3, -1, null]],
    [c => c.s.find('na', 3), [4, -1, -1, null]],
    [c => c.s.find('b', null), [null, null, null, null]],
    [c => c.s.findInSet(['', 'bAnana']), [1, -1, 0, null]],
    [c => c.s.replace('na', '$&'), ['bA$&$&', ' é😀_% ', '', null]],
    [c => c.s.translate('a😀n', 'o!'), ['bAoo', ' é!_% ', '', null]],
    [c => c.s.reSearch('^b[A-Z]'), [true, false, false, null]],
    [c => c.s.reExtract('([A-Z])(n.)', 2), ['na', '', '', null]],
    [c => c.s.reReplace('(n)a', '\\1\\1'), ['bAnnnn', ' é😀_% ', '', null]],
    [c => c.s.asciiStr(), [98, 32, 0, null]],
    [c => c.s.hexdigest('md5').left(6), ['ec65bb', '0915a0', 'd41d8c', null]],
    [c => c.s.substitute({ '': 'empty' }), ['bAnana', ' é😀_% ', 'empty', null]],
  ]);
  testRows(backend, texts, [
    [c => c.s.levenshtein('banana'), [1, 6, 6, null]],
    [c => c.s.split('n'), [['bA', 'a', 'a'], [' é😀_% '], [''], null]],
    [c => c.s.reSplit('[A_]'), [['b', 'nana'], [' é😀', '% '], [''], null]],
  ]);
});

onEveryBackend('parsing', backend =>
  testRows(
    backend,
    sb.memtable({
      id: [1, 2, 3, 4],
      url: [
        'HTTPS://ann:a@b@Example.com:8080/a/b?ax=0&x=1&x=2#top?x=9',
        'http://[::1]:80?x=#',
        '/just/a/path#x=3',
        null,
      ],
      stamp: ['29/02/2024 13:05', '01/01/1969 00:00', '31/12/2000 23:59', null],
    }),
    [
      [c => c.url.protocol(), ['https', 'http', '', null]],
      [c => c.url.host(), ['example.com', '[::1]', '', null]],
      [c => c.url.path(), ['/a/b', '', '/just/a/path', null]],
      [c => c.url.query(), ['ax=0&x=1&x=2', 'x=', '', null]],
      [c => c.url.query('x'), ['1', '', null, null]],
      [c => c.url.query('.x'), [null, null, null, null]],
      [c => c.url.fragment(), ['top?x=9', '', 'x=3', null]],
      [c => c.stamp.asDate('%d/%m/%Y %H:%M'), ['2024-02-29', '1969-01-01', '2000-12-31', null]],
      [c => c.stamp.right(5).asTime('%H:%M'), ['13:05:00', '00:00:00', '23:59:00', null]],
      [
        c => c.stamp.asTimestamp('%d/%m/%Y %H:%M'),
        [at('2024-02-29T13:05'), at('1969-01-01T00:00'), at('2000-12-31T23:59'), null],
      ],
    ],
  ),
);
