import type { DataSourceOptions, Driver } from '@tybatis/core';

/** A driver, and the SQL in which its database differs. */
export interface DriverUnderTest {
  readonly driver: Driver;
  /** Makes an empty database, which no other test uses. */
  createDatabase(): Promise<{ readonly options: DataSourceOptions; drop(): Promise<void> }>;
  /** Column definitions. */
  readonly types: {
    /** A primary key that the database generates. */
    readonly key: string;
    /** With milliseconds, and no zone. */
    readonly timestamp: string;
    readonly binary: string;
  };
  /** False if DECIMAL columns hold floats. */
  readonly hasExactDecimals: boolean;
  /** False if the database ignores CHECK constraints. Their test is then skipped. */
  readonly enforcesChecks?: boolean;
  /** A statement that renames a column of this type, for a database without `ALTER TABLE … RENAME COLUMN`. */
  renameColumn?(table: string, from: string, to: string, type: string): string;
  /** A query whose column `n` goes from 1 to `count`. */
  series(count: number): string;
  /** For a database server, whose driver uses `pooledDataSource`. */
  readonly server?: {
    /** An expression that takes this long. */
    sleep(seconds: number): string;
    /** A query for the id of the connection that runs it. */
    readonly connectionId: string;
    /** A statement that ends another connection. */
    kill(id: unknown): string;
    /** True if a connection that is killed in mid-statement may keep its locks. The test that kills at random is then skipped. */
    readonly killLeavesLocks?: boolean;
  };
}
