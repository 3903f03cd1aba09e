import { mimes } from 'mrmime';

const OFFICE_XML = 'application/vnd.openxmlformats-officedocument';
const OPEN_DOCUMENT = 'application/vnd.oasis.opendocument';

/**
 * Extensions by type, where mrmime has no answer (it leaves out vendors' types), or one that does not suit a browser:
 * to it, `.ts` is a video. Source code is plain text, which every browser shows and none runs.
 */
const EXTENSIONS: Record<string, string> = {
  'text/plain': `adoc asm astro awk bash bat bib c c++ cc cfg clj cljs cmake cmd cpp cs cts cu cxx d dart diff
    dockerfile el elm env erl ex exs f f90 fish frag fs glsl go gql gradle graphql groovy h h++ hbs hcl hh hlsl hpp hs
    hxx inc java jl jsonc jsonl kt kts lisp lock lua m mk ml mli mm mts ndjson nim nix org pas patch php pl pm po pot pri
    pro properties proto ps1 py pyi pyw pyx qml qss r rb rs rst s sass scala scm scss sh sol srt svelte swift tcl tex tf
    ts tsx v vb vert vue wat zig zsh
    babelrc bashrc dockerignore editorconfig eslintrc gitattributes gitignore gitmodules npmignore npmrc nvmrc
    prettierignore prettierrc`,
  'text/javascript': 'cjs',
  'text/vcard': 'vcf',
  'text/xml': 'qrc ui',
  'application/json': 'ipynb',

  'audio/aiff': 'aif aifc aiff',
  'audio/flac': 'flac',
  'audio/mp4': 'm4b',
  'audio/x-caf': 'caf',
  'audio/x-matroska': 'mka',
  'audio/x-mpegurl': 'm3u',
  'audio/x-ms-wma': 'wma',
  'video/mp4': 'f4v m4v',
  'video/x-flv': 'flv',
  'video/x-matroska': 'mkv',
  'video/x-ms-asf': 'asf',
  'video/x-ms-wmv': 'wmv',
  'video/x-msvideo': 'avi',
  'application/vnd.apple.mpegurl': 'm3u8',
  'image/jpeg': 'jfif',
  'image/vnd.adobe.photoshop': 'psd',
  'image/vnd.djvu': 'djvu',
  'image/x-adobe-dng': 'dng',
  'image/x-icon': 'cur ico',
  'image/x-tga': 'tga',
  'model/vnd.usdz+zip': 'usdz',
  'application/vnd.ms-fontobject': 'eot',

  [`${OFFICE_XML}.presentationml.presentation`]: 'pptx',
  [`${OFFICE_XML}.presentationml.slideshow`]: 'ppsx',
  [`${OFFICE_XML}.presentationml.template`]: 'potx',
  [`${OFFICE_XML}.spreadsheetml.sheet`]: 'xlsx',
  [`${OFFICE_XML}.spreadsheetml.template`]: 'xltx',
  [`${OFFICE_XML}.wordprocessingml.document`]: 'docx',
  [`${OFFICE_XML}.wordprocessingml.template`]: 'dotx',
  [`${OPEN_DOCUMENT}.graphics`]: 'odg',
  [`${OPEN_DOCUMENT}.presentation`]: 'odp',
  [`${OPEN_DOCUMENT}.spreadsheet`]: 'ods',
  [`${OPEN_DOCUMENT}.text`]: 'odt',
  'application/vnd.apple.keynote': 'key',
  'application/vnd.apple.numbers': 'numbers',
  'application/vnd.apple.pages': 'pages',
  'application/vnd.ms-excel': 'xls',
  'application/vnd.ms-excel.sheet.macroenabled.12': 'xlsm',
  'application/vnd.ms-powerpoint': 'pps ppt',
  'application/vnd.ms-powerpoint.presentation.macroenabled.12': 'pptm',
  'application/vnd.ms-word.document.macroenabled.12': 'docm',

  'application/gzip': 'tgz',
  'application/vnd.android.package-archive': 'apk',
  'application/vnd.rar': 'rar',
  'application/vnd.sqlite3': 'sqlite sqlite3',
  'application/x-7z-compressed': '7z',
  'application/x-bzip2': 'bz2',
  'application/x-tar': 'tar',
  'application/x-xz': 'xz',
  'application/zstd': 'zst',
};

const TEXT_WITHOUT_EXTENSION = /(^|\/)(authors|changelog|copying|dockerfile|gemfile|licen[cs]e|makefile|readme)$/i;

let typesByExtension: Map<string, string> | undefined;

/** The MIME type that a path's name stands for, without a charset. */
export function bareTypeOf(path: string): string {
  typesByExtension ??= new Map([
    ...Object.entries(mimes),
    ...Object.entries(EXTENSIONS).flatMap(([type, list]) => list.split(/\s+/).map((each) => [each, type] as const)),
  ]);
  if (TEXT_WITHOUT_EXTENSION.test(path)) return 'text/plain';
  const extension = /\.([^./]+)$/.exec(path)?.[1]?.toLowerCase() ?? '';
  return typesByExtension.get(extension) ?? 'application/octet-stream';
}

/** The MIME type that a path's extension stands for, or `application/octet-stream`. Text types state UTF-8. */
export function mimeType(path: string): string {
  const type = bareTypeOf(path);
  return type.startsWith('text/') ? `${type}; charset=utf-8` : type;
}
