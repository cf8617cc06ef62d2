package dev.coppice.benchmarks.workloads;

import dev.coppice.embed.Coppice;
import dev.coppice.query.Definition;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Counts the ten of a million records on disk that have one value, by an index: in Coppice, or in H2 with SQL. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and calls the set-up.
public class Querying {
    private static final int NODES = 1_000_000;
    private static final int TEAMS = NODES / 10;
    private static final Fqn TOP = Fqn.of("nodes");

    @Param("coppice")
    public String variant;

    private Path folder;
    private Coppice coppice;
    private Connection h2;
    private PreparedStatement select;

    @Setup
    public void load() throws IOException, SQLException {
        folder = Scratch.create();
        if (variant.equals("h2")) {
            loadH2();
        } else {
            loadCoppice();
        }
    }

    @TearDown
    public void discard() throws Exception {
        (variant.equals("h2") ? h2 : coppice).close();
        Scratch.delete(folder);
    }

    @Benchmark
    public void count() throws SQLException {
        int team = ThreadLocalRandom.current().nextInt(TEAMS);
        long found = variant.equals("h2")
                ? countInH2(team)
                : coppice.queries().count(Query.from(TOP).where("team == $t").with("t", team));
        if (found != NODES / TEAMS) {
            throw new AssertionError("found " + found);
        }
    }

    private void loadCoppice() {
        try (Coppice loading = Coppice.open(folder).set("store.durability", "write")) {
            for (int batch = 0; batch < NODES; batch += 1000) {
                int first = batch;
                loading.store()
                        .update(tx -> IntStream.range(first, first + 1000)
                                .forEach(i -> tx.put(TOP.child("n" + i), "team", i % TEAMS)));
            }
            loading.queries().create(new Definition.Index("by_team", TOP, "team", false));
        }
        coppice = Coppice.open(folder);
    }

    private void loadH2() throws SQLException {
        String url = "jdbc:h2:" + folder.resolve("h2") + ";CACHE_SIZE=262144";
        try (Connection loading = DriverManager.getConnection(url);
                Statement statement = loading.createStatement()) {
            statement.execute("CREATE TABLE node (id INT PRIMARY KEY, team INT) AS SELECT X, MOD(X, " + TEAMS
                    + ") FROM SYSTEM_RANGE(1, " + NODES + "); CREATE INDEX by_team ON node (team)");
        }
        h2 = DriverManager.getConnection(url);
        select = h2.prepareStatement("SELECT count(*) FROM node WHERE team = ?");
    }

    private long countInH2(int team) throws SQLException {
        select.setInt(1, team);
        try (ResultSet row = select.executeQuery()) {
            row.next();
            return row.getLong(1);
        }
    }
}
