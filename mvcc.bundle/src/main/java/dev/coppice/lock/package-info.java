/** Exclusive locks on any key, with fair waits and deadlock detection. Start at {@link dev.coppice.lock.LockManager}. */
@Export
@Version("1.1.0")
@NullMarked
package dev.coppice.lock;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
