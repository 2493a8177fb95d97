import { isUtf8 } from 'node:buffer';

export type Decoded = { text: string; encoding: string } | { problem: string; line: number };

/** The code pages that Windows saves these languages in. Any other gets the Western one. */
const CODE_PAGES: Record<string, string> = {
  'windows-1250': 'bs cs hr hu pl ro sk sl sr-latn',
  'windows-1251': 'be bg mk-cyrl mn ru sr-cyrl tt uk uz',
  'windows-1253': 'el',
  'windows-1254': 'az tr',
  'windows-1255': 'he',
  'windows-1256': 'ar fa ur',
  'windows-1257': 'et lt lv',
  'windows-1258': 'vi',
  'windows-874': 'th',
  shift_jis: 'ja',
  gbk: 'zh-cn',
  big5: 'zh-tw',
  'euc-kr': 'ko',
};

/** How ZIP (.docx, .odt), RTF, PDF and .doc files begin. */
const OFFICE_SIGNATURES = ['504b0304', '7b5c7274', '25504446', 'd0cf11e0'];
const SAVE_AS_TEXT = 'Save it as plain text, in UTF-8.';

export function decode(bytes: Buffer, defaultLanguage: string): Decoded {
  if (OFFICE_SIGNATURES.includes(bytes.toString('hex', 0, 4))) {
    return { problem: `This is a word processor's or a spreadsheet's own format. ${SAVE_AS_TEXT}`, line: 1 };
  }
  const decoded = decodeWide(bytes) ?? decodeNarrow(bytes, defaultLanguage);
  if ('problem' in decoded) return decoded;
  const unreadable = decoded.text.search(decoded.encoding.startsWith('UTF-8') ? /\0/ : /[\0\x80-\x9f\ufffd]/);
  if (unreadable < 0) return { ...decoded, text: decoded.text.replace(/^\ufeff+/, '') };
  return {
    problem: `This is not text in any encoding that can be told for sure. ${SAVE_AS_TEXT}`,
    line: lineAt(decoded.text, unreadable),
  };
}

function decodeWide(bytes: Buffer): Decoded | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff)/.test(start)) {
    const read = (index: number): number =>
      start.startsWith('ff') ? bytes.readUInt32LE(index * 4) : bytes.readUInt32BE(index * 4);
    const points = Array.from({ length: Math.floor(bytes.length / 4) }, (_, index) => read(index));
    return {
      text: points.map((point) => String.fromCodePoint(point > 0x10ffff ? 0xfffd : point)).join(''),
      encoding: 'UTF-32',
    };
  }
  const hasMark = /^(fffe|feff)/.test(start);
  if (!hasMark && !bytes.includes(0)) return undefined;
  // With no mark, the zero halves of spaces and line ends show the byte order.
  const zeros = [0, 0];
  for (const [index, byte] of bytes.subarray(0, 4000).entries())
    if (byte === 0) zeros[index % 2] = (zeros[index % 2] ?? 0) + 1;
  const [even = 0, odd = 0] = zeros;
  if (!hasMark && Math.max(even, odd) < Math.min(bytes.length, 4000) / 16) return undefined;
  const isLittleEndian = hasMark ? start.startsWith('ff') : odd > even;
  return { text: new TextDecoder(isLittleEndian ? 'utf-16le' : 'utf-16be').decode(bytes), encoding: 'UTF-16' };
}

function decodeNarrow(bytes: Buffer, defaultLanguage: string): Decoded {
  const asUtf8 = bytes.toString('utf8');
  if (isUtf8(bytes))
    return { text: asUtf8, encoding: asUtf8.startsWith('\ufeff') ? 'UTF-8 with a byte-order mark' : 'UTF-8' };

  const written = /language\s?[:=]\s*([\w-]+)/i.exec(bytes.toString('latin1', 0, 1000))?.[1] ?? defaultLanguage;
  const language = written.toLowerCase().replace('_', '-');
  const pageOf = (name: string | undefined): string | undefined =>
    Object.keys(CODE_PAGES).find((page) => CODE_PAGES[page]?.split(' ').includes(name ?? ''));
  const encoding = pageOf(language) ?? pageOf(language.split('-')[0]) ?? 'windows-1252';

  const damagedLine = lineAt(asUtf8, asUtf8.indexOf('\ufffd'));
  if (encoding === 'windows-1252' && /[^\0-\x7f\ufffd]/.test(asUtf8)) {
    return {
      problem: `This line is not UTF-8, and the file's encodings are mixed or can't be told. ${SAVE_AS_TEXT}`,
      line: damagedLine,
    };
  }
  // Streaming avoids a shortcut in some Node versions that reads windows-1252 as Latin-1.
  const decoder = new TextDecoder(encoding);
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  // Western words don't have these, so they are another code page's letters.
  const foreign = encoding === 'windows-1252' ? text.search(/[À-ÿ]{4}|[a-z][ŽŠŒŸ¹³£¿ˆ‡ƒ][a-z]|[a-z][ŽŠŒŸ]/) : -1;
  if (foreign < 0) return { text, encoding };
  return {
    problem: `This file is in a code page that can't be told for sure. ${SAVE_AS_TEXT}`,
    line: lineAt(text, foreign),
  };
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split(/\r\n?|\n/).length;
}
