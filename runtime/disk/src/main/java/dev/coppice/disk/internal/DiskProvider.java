package dev.coppice.disk.internal;

import dev.coppice.disk.internal.folder.FolderLock;
import dev.coppice.disk.internal.folder.FormatFile;
import dev.coppice.disk.internal.folder.GuardedFolder;
import dev.coppice.disk.internal.folder.Ownership;
import dev.coppice.disk.internal.folder.Reserve;
import dev.coppice.disk.internal.format1.Migration;
import dev.coppice.disk.internal.io.Closeables;
import dev.coppice.disk.internal.io.DiskFullException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.SystemFolder;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.disk.internal.run.Runs;
import dev.coppice.storage.Compression;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContext;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.osgi.annotation.bundle.Capability;
import org.osgi.service.component.annotations.Component;

/** Offers {@code store.storage=disk}. It takes a folder's locks, and brings the folder to the current format. */
@Component
@Capability(
        namespace = "osgi.service",
        attribute = {"objectClass:List<String>=\"dev.coppice.storage.StorageProvider\"", "storage=disk"},
        effective = "active")
public final class DiskProvider implements StorageProvider {
    @Override
    public String name() {
        return "disk";
    }

    @Override
    public Storage open(Path folder) {
        return open(folder, false, Compression.LZ4, DiskLimits.standard(), Services.none());
    }

    @Override
    public Storage open(StorageContext context) {
        return open(context, DiskLimits.standard());
    }

    @Override
    public long salvage(Path folder, Path file, Consumer<String> lost, Progress progress) {
        return SalvagedBackup.write(folder, file, lost, progress);
    }

    static DiskStorage open(StorageContext context, DiskLimits limits) {
        return open(context.folder(), context.readOnly(), context.compression(), limits, Services.of(context));
    }

    /** Creates or migrates the store unless it has the current format, and says whether it did. */
    static boolean makeCurrent(Folder folder, Compression compression) throws IOException {
        int format = FormatFile.read(folder);
        if (format != FormatFile.CURRENT) {
            if (Migration.isNeeded(folder, format)) {
                Migration.migrate(folder, compression);
            } else {
                // Anything that is there is kept: it may be a store that has lost only its format file.
                if (!Catalog.hasTraceIn(folder)) {
                    Catalog.create(folder, new Runs(List.of()), 0);
                }
                FormatFile.write(folder);
            }
        }
        Migration.removeLeftovers(folder);
        return format != FormatFile.CURRENT;
    }

    private static DiskStorage open(
            Path path, boolean readOnly, Compression compression, DiskLimits limits, Services services) {
        Deque<Closeable> held = new ArrayDeque<>();
        Closeable release = () -> Closeables.closeAll(held);
        try {
            try {
                GuardedFolder folder =
                        readOnly ? claimForReading(path, held) : claimForWriting(path, compression, held);
                DiskStorage storage = new DiskStorage(folder, release, readOnly, compression, limits, services);
                storage.start();
                return storage;
            } catch (IOException | RuntimeException | Error failure) {
                try (release;
                        Retirement unused = services.retirement()) {
                    throw failure;
                }
            }
        } catch (IOException failure) {
            throw Failures.of("cannot use", path.toString(), failure);
        }
    }

    private static GuardedFolder claimForWriting(Path path, Compression compression, Deque<Closeable> held)
            throws IOException {
        Folder folder = new SystemFolder(path);
        if (Files.isDirectory(path)) {
            // Before the lock files are made, so that a newer format is refused untouched.
            FormatFile.read(folder);
        }
        held.push(FolderLock.forWriting(path));
        Ownership.checkVacant(folder, path);
        boolean isNew = makeCurrent(folder, compression);
        Ownership ownership;
        try {
            ownership = Ownership.claim(folder, path, isNew);
        } catch (DiskFullException evenForAWriteInPlace) {
            new Reserve(folder).release();
            ownership = Ownership.claim(folder, path, isNew);
        }
        held.push(ownership);
        return new GuardedFolder(folder, ownership);
    }

    private static GuardedFolder claimForReading(Path path, Deque<Closeable> held) throws IOException {
        Folder folder = new SystemFolder(path);
        int format = FormatFile.read(folder);
        if (format != FormatFile.CURRENT) {
            throw new StorageException(
                    format == FormatFile.NONE
                            ? "there is no store in " + path + ", and store.readOnly is true, so none is created"
                            : path + " holds a store of format " + format
                                    + ", which has to be migrated; open it, or a copy, once without store.readOnly");
        }
        held.push(FolderLock.forReading(path));
        Ownership.checkVacant(folder, path);
        return new GuardedFolder(folder, GuardedFolder.Guard.READ_ONLY);
    }
}
