// usage: node sql_session.js duckdb|chdb DATABASE
// Runs each line of standard input as a statement, and answers each with a line of JSON: its
// `seconds` and the first `value` of its result, or an `error`.
"use strict";
const readline = require("readline");

async function openDuckDb(database) {
  const { DuckDBInstance } = require("@duckdb/node-api");
  const instance = await DuckDBInstance.create(database);
  const connection = await instance.connect();
  return {
    async firstValue(statement) {
      const [row = []] = (await connection.runAndReadAll(statement)).getRows();
      return String(row[0]);
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

function openChDb(database) {
  const { Session } = require("chdb");
  const session = new Session(database);
  return {
    firstValue: (statement) => session.query(statement, "TSV").split(/\s/)[0],
    close: () => session.close(),
  };
}

async function main(engine, database) {
  const session = await (engine === "duckdb" ? openDuckDb : openChDb)(database);
  for await (const statement of readline.createInterface({ input: process.stdin })) {
    const started = performance.now();
    try {
      const value = await session.firstValue(statement);
      console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, value }));
    } catch (error) {
      console.log(JSON.stringify({ error: error.message }));
    }
  }
  session.close();
}

main(...process.argv.slice(2)).catch((error) => {
  console.log(JSON.stringify({ error: error.message }));
  process.exitCode = 1;
});
