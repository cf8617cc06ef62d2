package dev.coppice.store;

import org.osgi.annotation.versioning.ProviderType;

/** A state of one transaction, from {@link Transaction#savepoint}. */
@ProviderType
public interface Savepoint {}
