export interface TextVersion {
  /** 0 before the first write. */
  readonly version: number;
  readonly text: string | undefined;
}

/** One text that is replaced whole, and that several processes may share. A call that fails throws STORE_UNAVAILABLE. */
export interface SharedText {
  read(): Promise<TextVersion>;
  /** Durably replaces the text of that version. False if it has been replaced since. */
  replace(version: number, text: string): Promise<boolean>;
  close(): Promise<void>;
}
