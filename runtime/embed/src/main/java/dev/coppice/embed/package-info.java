/** Coppice with no container. Nothing takes or returns null. */
@Export
@Version("1.1.0")
@NullMarked
package dev.coppice.embed;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
