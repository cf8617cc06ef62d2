package dev.coppice.cluster.internal.storage;

/**
 * How far a runtime has come. It holds the writes after the checkpoint in memory, and finds all others in the node table.
 *
 * @param batch the last batch that it has followed whole, or written
 * @param checkpoint the last commit of a checkpoint, at or before that batch
 */
record Position(BatchMark batch, long checkpoint) {}
