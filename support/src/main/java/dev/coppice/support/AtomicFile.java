package dev.coppice.support;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.concurrent.ThreadLocalRandom;

/** Replaces a file so that, whatever fails, it is the old one or the whole new one. */
public final class AtomicFile {
    /** Writes the content, and leaves the stream open. */
    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    private AtomicFile() {}

    public static void replace(Path file, Content content) throws IOException {
        boolean exists = Files.exists(file);
        // Replaces the target of a symbolic link, and not the link itself.
        Path target = exists ? file.toRealPath() : file.toAbsolutePath();
        Path folder = target.getParent();
        if (folder == null || (exists && !Files.isRegularFile(target))) {
            throw new IOException(file + " is not a regular file");
        }
        if (!Files.isDirectory(folder)) {
            throw new NoSuchFileException("folder " + folder);
        }
        Path draft = Files.createFile(folder.resolve(
                ".coppice-" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".part"));
        try {
            try (FileOutputStream out = new FileOutputStream(draft.toFile())) {
                if (exists && Files.getFileAttributeView(target, PosixFileAttributeView.class) != null) {
                    Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
                }
                OutputStream buffered = new BufferedOutputStream(out, 1 << 16);
                content.writeTo(buffered);
                buffered.flush();
                out.getFD().sync();
            }
            Files.move(draft, target, ATOMIC_MOVE);
            syncFolder(folder);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    /** Makes the names in a folder durable, undisturbed by interrupts. Java cannot do so on Windows. */
    public static void syncFolder(Path folder) throws IOException {
        if (!System.getProperty("os.name", "").startsWith("Windows")) {
            try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(folder, StandardOpenOption.READ)) {
                channel.force(true);
            }
        }
    }
}
