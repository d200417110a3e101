import { GraphQLError, Kind, Source, parse, type ASTNode, type ConstDirectiveNode, type DocumentNode } from 'graphql';
import { BeringError, badInput, didYouMean, type Place } from '../../../logic/index.js';

/** For each directive that may stand somewhere, its arguments. A `!` marks one that must be given. */
export type Signatures = Readonly<Record<string, Readonly<Record<string, 'String!' | 'String' | 'Boolean'>>>>;

export interface Directive {
  readonly node: ConstDirectiveNode;
  readonly args: Readonly<Record<string, string | boolean>>;
}

export function parseSdl(text: string, file: string): DocumentNode {
  try {
    return parse(new Source(text, file));
  } catch (error) {
    if (error instanceof RangeError) throw badInput('The schema is nested too deeply', { file, line: 1, column: 1 });
    if (!(error instanceof GraphQLError)) throw error;
    throw badInput(error.message, { file, ...(error.locations?.[0] ?? { line: 1, column: 1 }) });
  }
}

export function placeOf(node: ASTNode): Place {
  const { source, startToken } = ('name' in node && node.name ? node.name : node).loc!;
  return { file: source.name, line: startToken.line, column: startToken.column };
}

export function mistake(node: ASTNode, message: string): BeringError {
  return badInput(message, placeOf(node));
}

/** Reads a directive's text argument with another parser, whose errors are then placed in the SDL. */
export function readArgument<T>({ node, args }: Directive, name: string, read: (text: string) => T): T {
  try {
    return read(args[name] as string);
  } catch (error) {
    if (!(error instanceof BeringError)) throw error;
    const argument = node.arguments!.find((argument) => argument.name.value === name)!;
    throw mistake(argument, `In the ${name} of @${node.name.value}, ${error.message}`);
  }
}

/** The node's directives by name, checked against those that may stand there. */
export function directivesOf(
  owner: { readonly directives?: readonly ConstDirectiveNode[] },
  signatures: Signatures,
): Map<string, Directive> {
  const found = new Map<string, Directive>();
  for (const node of owner.directives ?? []) {
    const name = node.name.value;
    if (!Object.hasOwn(signatures, name))
      throw mistake(node, `The directive @${name} has no meaning here.${didYouMean(name, Object.keys(signatures))}`);
    if (found.has(name)) throw mistake(node, `The directive @${name} is given twice`);
    found.set(name, { node, args: argumentsOf(node, signatures[name]!) });
  }
  return found;
}

function argumentsOf(node: ConstDirectiveNode, signature: Signatures[string]): Directive['args'] {
  const directive = `@${node.name.value}`;
  const args: Record<string, string | boolean> = {};
  for (const argument of node.arguments ?? []) {
    const { value } = argument;
    const name = argument.name.value;
    if (!Object.hasOwn(signature, name))
      throw mistake(argument, `${directive} has no argument "${name}".${didYouMean(name, Object.keys(signature))}`);
    if (name in args) throw mistake(argument, `The argument "${name}" is given twice`);
    const isFlag = signature[name] === 'Boolean';
    if (isFlag ? value.kind !== Kind.BOOLEAN : value.kind !== Kind.STRING)
      throw mistake(
        argument,
        `The argument "${name}" of ${directive} must be ${isFlag ? 'true or false' : 'a string'}`,
      );
    args[name] = (value as { value: string | boolean }).value;
  }
  const missing = Object.keys(signature).find((name) => signature[name] === 'String!' && !(name in args));
  if (missing) throw mistake(node, `${directive} needs the argument "${missing}"`);
  return args;
}
