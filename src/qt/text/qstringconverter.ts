import { Root, withConstants } from '../binding/with-constants.js';
import { Encoding } from './text-flags.js';

const Base: typeof Root & typeof Encoding = /* @__PURE__ */ withConstants(Root, Encoding);

/** The encodings that `QTextStream.setEncoding` takes. */
export abstract class QStringConverter extends Base {
  /** The encodings that Qt 6 has built in. Each member is also on the class itself. */
  static readonly Encoding = Encoding;
}
