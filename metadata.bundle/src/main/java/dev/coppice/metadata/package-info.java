/** Compiled objects that depend on each other, and can be altered while in use. Start at {@link dev.coppice.metadata.MetaObjectRegistry}. Nothing takes or returns null unless it is marked {@code @Nullable}. */
@Export
@Version("1.1.0")
@NullMarked
package dev.coppice.metadata;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
