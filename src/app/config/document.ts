import { LineCounter, isMap, isNode, isScalar, parseDocument, visit, type Document } from 'yaml';
import { BeringError, badInput, messageOf, type Place } from '../../logic/index.js';
import { findOddSpace } from './odd-spaces.js';

export type KeyPath = readonly PropertyKey[];

const REFERENCE = /\$\$\{|\$\{([^}]*)(\}?)/g;

/** A config file's values, with the environment filled in, and the place of each. No error shows a value: it may be secret. */
export class ConfigDocument {
  readonly value: unknown;
  private readonly lines: LineCounter = new LineCounter();
  private readonly document: Document;
  private readonly fromEnvironment: Set<unknown> = new Set();

  constructor(
    text: string,
    private readonly file: string,
    env: NodeJS.ProcessEnv,
  ) {
    this.document = parseDocument(text, { lineCounter: this.lines, prettyErrors: false, merge: true });
    const space = findOddSpace(text, this.document);
    if (space) throw badInput(space.message, this.placeAt(space.offset));
    const [fault] = [...this.document.errors, ...this.document.warnings];
    if (fault) {
      const place = this.placeAt(fault.pos[0]);
      const isInFlow = /[{[].*\$\{/.test(text.split('\n')[place.line - 1] ?? '');
      throw badInput(`${fault.message}.${isInFlow ? ' Inside { } or [ ], put "${NAME}" in quotes.' : ''}`, place);
    }
    // Filled in after parsing, so that a variable's text is never read as YAML.
    visit(this.document, {
      Scalar: (key, node): void => {
        if (key === 'key' || typeof node.value !== 'string' || !node.value.includes('${')) return;
        node.value = this.filled(node.value, env, this.placeAt(node.range![0]));
        this.fromEnvironment.add(node);
      },
    });
    try {
      this.value = this.document.toJS() ?? {};
    } catch (error) {
      throw badInput(`${file}: ${messageOf(error)}`);
    }
  }

  isFromEnvironment(path: KeyPath): boolean {
    return this.fromEnvironment.has(this.document.getIn(path, true));
  }

  mistake(path: KeyPath, message: string): BeringError {
    const name = path
      .map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${String(key)}`))
      .join('');
    return badInput(name ? `${name}: ${message}` : message, this.placeOf(path));
  }

  /** Reads one value, and moves any complaint about it to its place in this file. */
  at<T>(path: KeyPath, read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof BeringError)) throw error;
      throw this.mistake(path, error.message.replace(/^line 1, column \d+: /, ''));
    }
  }

  private placeOf(path: KeyPath): Place {
    if (!path.length) return this.placeAt(0);
    const parent = path.length > 1 ? this.document.getIn(path.slice(0, -1), true) : this.document.contents;
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
      : this.document.getIn(path, true);
    return isNode(node) && node.range ? this.placeAt(node.range[0]) : this.placeOf(path.slice(0, -1));
  }

  private placeAt(offset: number): Place {
    const { line, col } = this.lines.linePos(offset);
    return { file: this.file, line: Math.max(line, 1), column: Math.max(col, 1) };
  }

  private filled(text: string, env: NodeJS.ProcessEnv, place: Place): string {
    return text.replace(REFERENCE, (_, name: string | undefined, end: string): string => {
      if (name === undefined) return '${';
      if (!end || !/^[A-Za-z_]\w*$/.test(name))
        throw badInput('Write ${NAME} to read an environment variable, or $${ for the text "${"', place);
      if (!Object.hasOwn(env, name)) throw badInput(`The environment variable ${name} is not set`, place);
      return env[name]!;
    });
  }
}
