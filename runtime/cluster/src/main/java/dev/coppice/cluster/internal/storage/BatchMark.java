package dev.coppice.cluster.internal.storage;

/**
 * Names one batch in the log.
 *
 * @param id a random number, which tells the batch from another with the same commit numbers after the database lost it
 */
record BatchMark(long firstCommit, long lastCommit, long id) {}
