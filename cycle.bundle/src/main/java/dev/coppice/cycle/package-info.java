/** Safe reclamation of what the garbage collector cannot free. Start at {@link dev.coppice.cycle.CycleManager}. Nothing takes or returns null. */
@Export
@Version("1.0.0")
@NullMarked
package dev.coppice.cycle;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
