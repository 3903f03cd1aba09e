declare module '*.qrc' {
  /** The URL of the bundle built from this .qrc. */
  const url: string;
  export default url;
}

declare module '*?rcc' {
  /** The URL of the bundle built from this folder. */
  const url: string;
  export default url;
}

declare module '*.rcc' {
  /** The URL of this bundle. */
  const url: string;
  export default url;
}
