mod sparql;
mod sql;
mod tables;
