/**
 * Java records and OSGi DTOs as nodes. Start at {@link dev.coppice.store.Tree#records(dev.coppice.store.Fqn, Class)}. Nothing
 * takes or returns null unless it is marked {@code @Nullable}.
 */
@Export
@Version("1.0.0")
@NullMarked
package dev.coppice.records;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
