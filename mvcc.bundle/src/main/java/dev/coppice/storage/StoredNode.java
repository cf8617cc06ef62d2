package dev.coppice.storage;

import dev.coppice.store.Fqn;

/**
 * The newest version of a node.
 *
 * @param version the number of the commit that wrote it
 * @param attributes encoded by the store, and opaque to a storage
 */
@SuppressWarnings("ArrayRecordComponent") // Copies would cost on every read and commit.
public record StoredNode(Fqn path, long version, byte[] attributes) {}
