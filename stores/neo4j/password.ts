import neo4j from 'neo4j-driver';

/**
 * Replaces a new server's default password, and does nothing if that was done before.
 * Over Bolt this takes a fraction of the time that Neo4j's admin tool needs to start.
 */
export async function secure(url: string, password: string): Promise<void> {
  const driver = neo4j.driver(url, neo4j.auth.basic('neo4j', 'neo4j'), { telemetryDisabled: true });
  try {
    await driver
      .session({ database: 'system' })
      .run("ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $password", { password });
  } catch (error) {
    if ((error as { code?: string }).code !== 'Neo.ClientError.Security.Unauthorized') throw error;
  } finally {
    await driver.close();
  }
}
