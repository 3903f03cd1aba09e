// Written by scripts/write-locale-tables.js from Qt 5.15.8 and 6.8.2.
// An item's index is Qt's number for it. An item is empty where Qt has no locale.

/** A language, then its default territory, then its other territories. */
// prettier-ignore
export const QT6_LANGUAGES: readonly string[] = [
  /*   0 */ '', '', 'ab GE', 'aa ET DJ ER', 'af ZA NA', 'agq CM', 'ak GH', '', 'bss CM', 'sq AL MK XK', '', 'am ET', '',
  /*  13 */ '', 'ar EG 001 AE BH DJ DZ EH ER IL IQ JO KM KW LB LY MA MR OM PS QA SA SD SO SS SY TD TN YE', 'an ES', '',
  /*  17 */ 'hy AM', 'as IN', 'ast ES', 'asa TZ', 'cch NG', '', '', '', 'az AZ IQ IR TR', 'ksf CM', '', 'bm ML', '',
  /*  30 */ 'bn BD IN', 'bas CM', 'ba RU', 'eu ES', '', 'be BY', 'bem ZM', 'bez TZ', 'bho IN', '', 'byn ER', 'brx IN',
  /*  42 */ 'bs BA', 'br FR', '', 'bg BG', 'my MM', 'yue HK CN', 'ca ES AD FR IT', 'ceb PH', 'tzm MA', 'ckb IQ IR',
  /*  52 */ 'ccp BD IN', '', 'ce RU', 'chr US', 'cic US', 'cgg UG', 'zh CN HK MO MY SG TW', 'cu RU', 'cv RU', 'ksh DE',
  /*  62 */ '', 'kw GB', 'co FR', '', 'hr HR BA', 'cs CZ', 'da DK GL', 'dv MV', 'doi IN', 'dua CM',
  /*  72 */ 'nl NL AW BE BQ CW SR SX', 'dz BT', 'ebu KE',
  /*  75 */ 'en US 001 150 AE AG AI AS AT AU BB BE BI BM BS BW BZ CA CC CH CK CM CX CY DE DG DK DM ER FI FJ FK FM GB GD GG GH GI GM GU GY HK ID IE IL IM IN IO JE JM KE KI KN KY LC LR LS MG MH MO MP MS MT MU MV MW MY NA NF NG NL NR NU NZ PG PH PK PN PR PW RW SB SC SD SE SG SH SI SL SS SX SZ TC TK TO TT TV TZ UG UM VC VG VI VU WS ZA ZM ZW',
  /*  76 */ 'myv RU', 'eo 001', 'et EE', 'ee GH TG', 'ewo CM', 'fo FO DK', '', 'fil PH', 'fi FI',
  /*  85 */ 'fr FR BE BF BI BJ BL CA CD CF CG CH CI CM DJ DZ GA GF GN GP GQ HT KM LU MA MC MF MG ML MQ MR MU NC NE PF PM RE RW SC SN SY TD TG TN VU WF YT',
  /*  86 */ 'fur IT', 'ff SN BF CM GH GM GN GW LR MR NE NG SL', 'gd GB', 'gaa GH', 'gl ES', 'lg UG', 'gez ET ER',
  /*  93 */ 'ka GE', 'de DE AT BE CH IT LI LU', '', 'el GR CY', 'gn PY', 'gu IN', 'guz KE', '', 'ha NG GH NE SD',
  /* 102 */ 'haw US', 'he IL', '', 'hi IN', '', 'hu HU', 'is IS', 'io 001', 'ig NG', 'smn FI', 'id ID', '', 'ia 001',
  /* 115 */ 'ie EE', 'iu CA', '', 'ga IE GB', 'it IT CH SM VA', 'ja JP', 'jv ID', 'kaj NG', 'dyo SN', 'kea CV',
  /* 125 */ 'kab DZ', 'kkj CM', 'kl GL', 'kln KE', 'kam KE', 'kn IN', '', 'ks IN', 'kk KZ CN', 'ken CM', 'km KH',
  /* 136 */ 'quc GT', 'ki KE', 'rw RW', '', '', 'kok IN', 'ko KR CN KP', '', 'ses ML', 'khq ML', 'kpe LR GN', '',
  /* 148 */ 'ku TR', 'nmg CM', 'ky KG', 'lkt US', 'lag TZ', 'lo LA', 'la VA', 'lv LV', '', '', 'ln CD AO CF CG', '',
  /* 160 */ 'lt LT', 'jbo 001', 'dsb DE', 'nds DE NL', 'lu CD', 'smj SE NO', 'luo KE', 'lb LU', 'luy KE', 'mk MK',
  /* 170 */ 'jmc TZ', 'mai IN', 'mgh MZ', 'kde TZ', 'mg MG', 'ml IN', 'ms MY BN ID SG', 'mt MT', '', 'mni IN', 'gv IM',
  /* 181 */ 'mi NZ', 'arn CL', 'mr IN', '', 'mas KE TZ', 'mzn IR', '', 'mer KE', 'mgo CM', 'moh CA', 'mn MN CN',
  /* 192 */ 'mfe MU', 'mua CM', 'mus US', 'naq NA', '', 'nv US', '', 'ne NP IN', '', 'nnh CM', 'jgo CM', 'pcm NG',
  /* 204 */ 'nqo GN', 'lrc IR IQ', 'se NO FI SE', 'nso ZA', 'nd ZW', 'nb NO SJ', 'nn NO', 'nus SS', 'ny MW', 'nyn UG',
  /* 214 */ 'oc FR ES', 'or IN', '', '', '', '', 'om ET KE', 'osa US', 'os GE RU', '', '', '', 'pap CW AW', 'ps AF PK',
  /* 228 */ 'fa IR AF', '', 'pl PL', 'pt BR AO CH CV GQ GW LU MO MZ PT ST TL', 'prg PL', 'pa IN PK', 'qu PE BO EC',
  /* 235 */ 'ro RO MD', 'rm CH', 'rof TZ', 'rn BI', 'ru RU BY KG KZ MD UA', 'rwk TZ', 'ssy ER', 'sah RU', 'saq KE', '',
  /* 245 */ 'sg CF', 'sbp TZ', 'sa IN', 'sat IN', 'sc IT', '', 'seh MZ', 'sr RS BA ME XK', 'ksb TZ', 'sn ZW', 'ii CN',
  /* 256 */ 'scn IT', 'sid ET', 'szl PL', 'sd PK IN', 'si LK', 'sms FI', 'sk SK', 'sl SI', 'xog UG', 'so SO DJ ET KE',
  /* 266 */ 'sdh IR IQ', 'sma SE NO', 'st ZA LS', 'nr ZA',
  /* 270 */ 'es ES 419 AR BO BR BZ CL CO CR CU DO EA EC GQ GT HN IC MX NI PA PE PH PR PY SV US UY VE', 'zgh MA',
  /* 272 */ 'su ID', 'sw TZ CD KE UG', 'ss ZA SZ', 'sv SE AX FI', 'gsw CH FR LI', 'syr IQ SY', 'shi MA', '', 'blt VN',
  /* 281 */ 'dav KE', 'tg TJ', 'ta IN LK MY SG', 'trv TW', 'twq NE', 'tt RU', 'te IN', 'teo UG KE', 'th TH', 'bo CN IN',
  /* 291 */ 'tig ER', 'ti ET ER', '', 'tpi PG', 'to TO', 'ts ZA', 'tn ZA BW', 'tr TR CY', 'tk TM', '', 'kcg NG', '',
  /* 303 */ 'uk UA', 'hsb DE', 'ur PK IN', 'ug CN', 'uz UZ AF', 'vai LR', 've ZA', 'vi VN', 'vo 001', 'vun TZ', 'wa BE',
  /* 314 */ 'wae CH', 'wbp AU', 'cy GB', 'bgn PK AE AF IR OM', 'fy NL', 'wal ET', 'wo SN', 'xh ZA', 'yav CM', 'yi UA',
  /* 324 */ 'yo NG BJ', 'dje NE', 'za CN', 'zu ZA', 'kgp BR', 'yrl BR CO VE', 'bgc IN', 'frr DE', 'raj IN', 'mdf RU',
  /* 334 */ 'tok 001', 'pis SB', 'ann NG', 'bal PK', 'lij IT', 'rhg MM BD', 'trw PK', 'blo BJ', 'xnr IN', 'vec IT',
  /* 344 */ 'kxv IN', 'kaa UZ', 'csw CA',
];

/** ISO 3166 codes, and UN M49 numbers for regions. */
// prettier-ignore
export const QT6_TERRITORIES: readonly string[] = [
  /*   0 */ '', 'AF', 'AX', 'AL', 'DZ', 'AS', 'AD', 'AO', 'AI', 'AQ', 'AG', 'AR', 'AM', 'AW', 'AC', 'AU', 'AT', 'AZ',
  /*  18 */ 'BS', 'BH', 'BD', 'BB', 'BY', 'BE', 'BZ', 'BJ', 'BM', 'BT', 'BO', 'BA', 'BW', 'BV', 'BR', 'IO', 'VG', 'BN',
  /*  36 */ 'BG', 'BF', 'BI', 'KH', 'CM', 'CA', 'IC', 'CV', 'BQ', 'KY', 'CF', 'EA', 'TD', 'CL', 'CN', 'CX', 'CP', 'CC',
  /*  54 */ 'CO', 'KM', 'CG', 'CD', 'CK', 'CR', 'HR', 'CU', 'CW', 'CY', 'CZ', 'DK', 'DG', 'DJ', 'DM', 'DO', 'EC', 'EG',
  /*  72 */ 'SV', 'GQ', 'ER', 'EE', 'SZ', 'ET', '150', 'EU', 'FK', 'FO', 'FJ', 'FI', 'FR', 'GF', 'PF', 'TF', 'GA', 'GM',
  /*  90 */ 'GE', 'DE', 'GH', 'GI', 'GR', 'GL', 'GD', 'GP', 'GU', 'GT', 'GG', 'GW', 'GN', 'GY', 'HT', 'HM', 'HN', 'HK',
  /* 108 */ 'HU', 'IS', 'IN', 'ID', 'IR', 'IQ', 'IE', 'IM', 'IL', 'IT', 'CI', 'JM', 'JP', 'JE', 'JO', 'KZ', 'KE', 'KI',
  /* 126 */ 'XK', 'KW', 'KG', 'LA', '419', 'LV', 'LB', 'LS', 'LR', 'LY', 'LI', 'LT', 'LU', 'MO', 'MK', 'MG', 'MW', 'MY',
  /* 144 */ 'MV', 'ML', 'MT', 'MH', 'MQ', 'MR', 'MU', 'YT', 'MX', 'FM', 'MD', 'MC', 'MN', 'ME', 'MS', 'MA', 'MZ', 'MM',
  /* 162 */ 'NA', 'NR', 'NP', 'NL', 'NC', 'NZ', 'NI', 'NG', 'NE', 'NU', 'NF', 'MP', 'KP', 'NO', 'OM', 'QO', 'PK', 'PW',
  /* 180 */ 'PS', 'PA', 'PG', 'PY', 'PE', 'PH', 'PN', 'PL', 'PT', 'PR', 'QA', 'RE', 'RO', 'RU', 'RW', 'BL', 'SH', 'KN',
  /* 198 */ 'LC', 'MF', 'PM', 'VC', 'WS', 'SM', 'ST', 'SA', 'SN', 'RS', 'SC', 'SL', 'SG', 'SX', 'SK', 'SI', 'SB', 'SO',
  /* 216 */ 'ZA', 'GS', 'KR', 'SS', 'ES', 'LK', 'SD', 'SR', 'SJ', 'SE', 'CH', 'SY', 'TW', 'TJ', 'TZ', 'TH', 'TL', 'TG',
  /* 234 */ 'TK', 'TO', 'TT', 'TA', 'TN', 'TR', 'TM', 'TC', 'TV', 'UG', 'UA', 'AE', 'GB', 'UM', 'US', 'VI', 'UY', 'UZ',
  /* 252 */ 'VU', 'VA', 'VE', 'VN', 'WF', 'EH', '001', 'YE', 'ZM', 'ZW',
];

/** A language has its territories here only if they differ from Qt 6's. */
// prettier-ignore
export const QT5_LANGUAGES: readonly string[] = [
  /*   0 */ '', '', '', 'om', 'aa ET', 'af', 'sq', 'am', 'ar', 'hy', 'as', '', 'az AZ IR', 'ba', 'eu', 'bn', 'dz', '',
  /*  18 */ '', 'br', 'bg', 'my', 'be', 'km', 'ca', 'zh CN HK MO SG TW', 'co', 'hr', 'cs', 'da', 'nl',
  /*  31 */ 'en US 001 150 AE AG AI AS AT AU BB BE BI BM BS BW BZ CA CC CH CK CM CX CY DE DG DK DM ER FI FJ FK FM GB GD GG GH GI GM GU GY HK IE IL IM IN IO JE JM KE KI KN KY LC LR LS MG MH MO MP MS MT MU MW MY NA NF NG NL NR NU NZ PG PH PK PN PR PW RW SB SC SD SE SG SH SI SL SS SX SZ TC TK TO TT TV TZ UG UM VC VG VI VU WS ZA ZM ZW',
  /*  32 */ 'eo', 'et', 'fo', '', 'fi', 'fr', 'fy', 'gd', 'gl', 'ka', 'de', 'el', 'kl', 'gn', 'gu', 'ha NG GH NE', 'he',
  /*  49 */ 'hi', 'hu', 'is', 'id', 'ia', '', 'iu', '', 'ga', 'it', 'ja', 'jv', 'kn', 'ks', 'kk KZ', 'rw', 'ky',
  /*  66 */ 'ko KR KP', 'ku', 'rn', 'lo', 'la', 'lv', 'ln', 'lt', 'mk', 'mg', 'ms', 'ml', 'mt', 'mi', 'mr', '', 'mn',
  /*  83 */ '', 'ne', 'nb', 'oc FR', 'or', 'ps', 'fa', 'pl', 'pt', 'pa', 'qu', 'rm', 'ro', 'ru', '', 'sg', 'sa', 'sr',
  /* 101 */ 'os', 'st ZA', 'tn ZA', 'sn', 'sd', 'si', 'ss ZA', 'sk', 'sl', 'so', 'es', 'su', 'sw', 'sv', 'sc', 'tg',
  /* 117 */ 'ta', 'tt', 'te', 'th', 'bo', 'ti', 'to', 'ts', 'tr', 'tk', '', 'ug', 'uk', 'ur', 'uz', 'vi', 'vo', 'cy',
  /* 135 */ 'wo', 'xh', 'yi 001', 'yo', '', 'zu', 'nn', 'bs', 'dv', 'gv', 'kw', 'ak', 'kok', 'gaa', 'ig', 'kam',
  /* 151 */ 'syr IQ', 'byn', 'gez ET', '', 'sid', 'cch', 'tig', 'kaj', 'fur', 've', 'ee', 'wal', 'haw', 'kcg', 'ny',
  /* 166 */ 'fil', 'gsw', 'ii', 'kpe LR', 'nds', 'nr', 'nso', 'se', 'trv', 'guz', 'dav', 'ff', 'ki', 'saq', 'seh', 'nd',
  /* 182 */ 'rof', 'shi', 'kab', 'nyn', 'bez', 'vun', 'bm', 'ebu', 'chr', 'mfe', 'kde', 'lag', 'lg', 'bem', 'kea',
  /* 197 */ 'mer', 'kln', 'naq', 'jmc', 'ksh', 'mas', 'xog', 'luy', 'asa', 'teo', 'ssy', 'khq', 'rwk', 'luo', 'cgg',
  /* 212 */ 'tzm', 'ses', 'ksb', 'brx', '', '', 'ce', 'cu', 'cv', '', '', '', '', '', '', '', '', '', 'lu', 'lb', 'nv',
  /* 233 */ '', '', '', 'wa', 'agq', 'bas', 'dje', 'dua', 'dyo', 'ewo', 'ksf', 'mgh', 'mua', 'nmg', 'nus', 'sah', 'sbp',
  /* 250 */ '', 'twq', 'vai', 'wae', 'yav', '', 'ast', 'jgo', 'kkj', 'mgo', 'nnh', 'an', '', '', '', '', '', '', '', '',
  /* 270 */ '', '', '', '', '', 'doi', '', '', '', '', '', '', '', '', '', '', '', '', '', '', 'mni', '', '', '', '',
  /* 295 */ '', '', '', '', '', '', '', '', '', 'sat', '', '', '', '', 'blt', '', '', 'bss', 'lkt', 'zgh', 'arn', 'ckb',
  /* 317 */ 'dsb', 'hsb', 'ken', 'moh', 'nqo', 'prg 001', 'quc', 'sma SE', 'smj SE', 'smn', 'sms', 'wbp', '', '', '',
  /* 332 */ '', '', '', '', '', '', '', 'mai', '', '', '', '', '', '', 'mzn', '', '', 'lrc', '', '', '', '', '', '', '',
  /* 357 */ 'yue', 'osa', '', 'io', 'jbo', 'scn', 'sdh IR', 'bgn PK', 'ceb', 'myv', 'cic', 'mus', 'szl', 'pcm',
];

/** The codes of Qt 6 in another order. */
// prettier-ignore
export const QT5_TERRITORIES: readonly string[] = [
  /*   0 */ '', 'AF', 'AL', 'DZ', 'AS', 'AD', 'AO', 'AI', '', 'AG', 'AR', 'AM', 'AW', 'AU', 'AT', 'AZ', 'BS', 'BH',
  /*  18 */ 'BD', 'BB', 'BY', 'BE', 'BZ', 'BJ', 'BM', 'BT', 'BO', 'BA', 'BW', '', 'BR', 'IO', 'BN', 'BG', 'BF', 'BI',
  /*  36 */ 'KH', 'CM', 'CA', 'CV', 'KY', 'CF', 'TD', 'CL', 'CN', 'CX', 'CC', 'CO', 'KM', 'CD', 'CG', 'CK', 'CR', 'CI',
  /*  54 */ 'HR', 'CU', 'CY', 'CZ', 'DK', 'DJ', 'DM', 'DO', 'TL', 'EC', 'EG', 'SV', 'GQ', 'ER', 'EE', 'ET', 'FK', 'FO',
  /*  72 */ 'FJ', 'FI', 'FR', 'GG', 'GF', 'PF', '', 'GA', 'GM', 'GE', 'DE', 'GH', 'GI', 'GR', 'GL', 'GD', 'GP', 'GU',
  /*  90 */ 'GT', 'GN', 'GW', 'GY', 'HT', '', 'HN', 'HK', 'HU', 'IS', 'IN', 'ID', 'IR', 'IQ', 'IE', 'IL', 'IT', 'JM',
  /* 108 */ 'JP', 'JO', 'KZ', 'KE', 'KI', 'KP', 'KR', 'KW', 'KG', 'LA', 'LV', 'LB', 'LS', 'LR', 'LY', 'LI', 'LT', 'LU',
  /* 126 */ 'MO', 'MK', 'MG', 'MW', 'MY', 'MV', 'ML', 'MT', 'MH', 'MQ', 'MR', 'MU', 'YT', 'MX', 'FM', 'MD', 'MC', 'MN',
  /* 144 */ 'MS', 'MA', 'MZ', 'MM', 'NA', 'NR', 'NP', 'NL', 'CW', 'NC', 'NZ', 'NI', 'NE', 'NG', 'NU', 'NF', 'MP', 'NO',
  /* 162 */ 'OM', 'PK', 'PW', 'PS', 'PA', 'PG', 'PY', 'PE', 'PH', 'PN', 'PL', 'PT', 'PR', 'QA', 'RE', 'RO', 'RU', 'RW',
  /* 180 */ 'KN', 'LC', 'VC', 'WS', 'SM', 'ST', 'SA', 'SN', 'SC', 'SL', 'SG', 'SK', 'SI', 'SB', 'SO', 'ZA', '', 'ES',
  /* 198 */ 'LK', 'SH', 'PM', 'SD', 'SR', 'SJ', 'SZ', 'SE', 'CH', 'SY', 'TW', 'TJ', 'TZ', 'TH', 'TG', 'TK', 'TO', 'TT',
  /* 216 */ 'TN', 'TR', 'TM', 'TC', 'TV', 'UG', 'UA', 'AE', 'GB', 'US', 'UM', 'UY', 'UZ', 'VU', 'VA', 'VE', 'VN', 'VG',
  /* 234 */ 'VI', 'WF', 'EH', 'YE', 'IC', 'ZM', 'ZW', '', 'ME', 'RS', 'BL', 'MF', '419', '', 'AX', 'DG', 'EA', 'IM',
  /* 252 */ 'JE', '', 'SS', 'BQ', 'SX', 'XK', '', '', '001', '150',
];
