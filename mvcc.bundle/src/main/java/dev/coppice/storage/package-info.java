/** What a storage implements to hold a store's nodes. Start at {@link dev.coppice.storage.Storage}. */
@Export
@Version("1.1.0")
@NullMarked
package dev.coppice.storage;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
