import { decodeAs } from '../../../common/text.js';

/** Turns bytes into text, or gives undefined if they are not valid in its encoding. */
export type Decode = (bytes: Uint8Array) => string | undefined;

/** The upper halves of the DOS code pages of America and Western Europe, which `TextDecoder` lacks. */
const DOS_PAGES: Record<string, string> = {
  437:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
    '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0',
  850:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
    '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0',
};

/** Windows code pages that `TextDecoder` knows only by another name. */
const WINDOWS_PAGES: Record<string, string> = {
  874: 'windows-874',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
};

/** Throws a `RangeError` for an unknown encoding. */
export function decoderFor(encoding: string): Decode {
  const page = /^(?:cp|ibm|windows)?-?(\d+)$/i.exec(encoding)?.[1] ?? '';
  const upperHalf = DOS_PAGES[page];
  if (upperHalf) {
    return (bytes) => Array.from(bytes, (byte) => upperHalf[byte - 128] ?? String.fromCharCode(byte)).join('');
  }
  const decoder = new TextDecoder(WINDOWS_PAGES[page] ?? encoding, { fatal: true, ignoreBOM: true });
  // Node 20's own decoder gets this one wrong.
  if (decoder.encoding === 'windows-1252') return (bytes) => decodeAs(decoder.encoding, bytes, true);
  return (bytes) => {
    try {
      return decoder.decode(bytes);
    } catch {
      return undefined;
    }
  };
}
