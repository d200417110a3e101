export type Claims = Readonly<Record<string, unknown>>;

/** The claim of just that name, else the one at that path. A step of the path may hold dots, as a URL does. */
export function claimAt(claims: unknown, name: string): unknown {
  if (typeof claims !== 'object' || claims === null || Array.isArray(claims)) return undefined;
  if (Object.hasOwn(claims, name)) return (claims as Claims)[name];
  for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
    const step = name.slice(0, dot);
    const found = Object.hasOwn(claims, step) ? claimAt((claims as Claims)[step], name.slice(dot + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The known roles that a claim names: a list, one name, or words with blanks between. */
export function rolesIn(claim: unknown, isRole: (name: string) => boolean): string[] {
  const names: unknown[] = typeof claim === 'string' && !isRole(claim) ? claim.split(/\s+/) : [claim].flat();
  return names.filter((name): name is string => typeof name === 'string' && isRole(name));
}
