package dev.coppice.embed;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/** Puts the files that earlier releases wrote into a test's folder. */
final class Fixtures {
    private Fixtures() {}

    static void unzip(String resource, Path folder) throws IOException {
        try (ZipInputStream zip = new ZipInputStream(Fixtures.class.getResourceAsStream("/" + resource))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                Files.copy(zip, folder.resolve(entry.getName()));
            }
        }
    }

    static Path copy(String resource, Path folder) throws IOException {
        try (InputStream in = Fixtures.class.getResourceAsStream("/" + resource)) {
            Files.copy(in, folder.resolve(resource));
        }
        return folder.resolve(resource);
    }
}
