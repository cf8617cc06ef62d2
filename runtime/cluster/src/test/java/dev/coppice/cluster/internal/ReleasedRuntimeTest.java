package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.testing.Background;
import dev.coppice.testing.ReleasedShell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Upgrades a store under running shells of release 0.1. */
@ReleasedShell.Required
class ReleasedRuntimeTest {
    private static final String STOPPED = "upgraded to format 2 by a newer Coppice; stop this runtime and upgrade it";

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @TempDir
    Path folder;

    @Test
    void aReleasedRuntimeIsStoppedWhetherItWritesReadsFromItsCacheOrStarts() throws IOException {
        ReleasedShell writer = startReleased();
        ReleasedShell reader = startReleased();
        assertThat(writer.run("meta:create index by_age --on /people --attribute age")
                        && writer.run("store:put /people/ann age:=30"))
                .as(writer.output())
                .isTrue();
        assertThat(reader.run("store:count /")).isTrue();
        Background.until(() -> reader.run("store:ls /") && reader.output().contains("people"));
        assertThat(reader.run("store:get /people/ann")).isTrue();

        Member upgraded = SERVER.member();

        assertThat(writer.run("store:put /people/ann age:=31")).isFalse();
        assertThat(writer.output()).contains(STOPPED);
        // A read that is under way when the release notices the upgrade is told to run again.
        Background.until(() -> !reader.run("try { store:get /people/ann } { store:get /people/ann }"));
        assertThat(reader.output()).contains(STOPPED);
        ReleasedShell late = startReleased();
        assertThat(late.run("store:count /")).isFalse();
        assertThat(late.output()).contains("holds a store of format 2", "use a newer Coppice");

        assertThat(upgraded.store.get(Fqn.of("people", "ann")).getLong("age")).isEqualTo(30);
        assertThat(upgraded.startQueries().count(Query.from("/people").where("age == 30")))
                .isOne();
    }

    private ReleasedShell startReleased() throws IOException {
        Path data = Files.createTempDirectory(folder, "data");
        return SERVER.closeLater(
                new ReleasedShell(folder, data, "store.storage=postgres", "cluster.url=" + SERVER.url()));
    }
}
