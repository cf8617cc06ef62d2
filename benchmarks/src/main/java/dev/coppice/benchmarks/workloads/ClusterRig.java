package dev.coppice.benchmarks.workloads;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.benchmarks.report.Sample;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A PostgreSQL that syncs its commits, and three processes that work on it as runtimes or by plain JDBC. */
public final class ClusterRig implements AutoCloseable {
    /** What each thread repeats, among 10,000 accounts. */
    public enum Operation {
        TRANSFER,
        /** A runtime answers from its cache, which may lag behind the others' commits. JDBC asks the server. */
        CACHED_READ,
        /** A runtime asks the server for news first, so that its answer is as fresh as JDBC's. */
        FRESH_READ
    }

    private static final int PROCESSES = 3;

    private static final Duration WARM_UP_SPELL = Duration.ofSeconds(4);

    /** The processes share the cores while they compile, which can take more than a minute. */
    private static final int MOST_WARM_UP_SPELLS = 30;

    /** What the processes of a turn did together. */
    private record Outcome(double score, long millisCompiling) {}

    private final EmbeddedPostgres server;
    private final List<Process> clients = new ArrayList<>();
    private final Set<String> warm = new HashSet<>();

    public ClusterRig(List<String> jvmOptions) throws IOException, SQLException {
        server = startServer();
        try (Connection connection = server.getPostgresDatabase().getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute(JdbcAccounts.CREATE);
        }
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-Xms512m", "-Xmx512m"));
        command.addAll(jvmOptions);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), ClusterClient.class.getName()));
        command.add(urlOf(server));
        for (int i = 0; i < PROCESSES; i++) {
            clients.add(new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start());
        }
    }

    static EmbeddedPostgres startServer() throws IOException {
        return EmbeddedPostgres.builder()
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("fsync", "on")
                .setServerConfig("synchronous_commit", "on")
                .start();
    }

    static String urlOf(EmbeddedPostgres server) {
        return "jdbc:postgresql://127.0.0.1:" + server.getPort() + "/postgres?user=postgres";
    }

    /** Gives the operations a second of that many processes together, which divide the threads. */
    public Sample run(String variant, Operation operation, int processes, int threads, Duration length)
            throws IOException {
        if (warm.add(variant + " " + operation)) {
            warmUp(variant, operation, threads);
        }
        return new Sample(turn(variant, operation, processes, threads, length).score());
    }

    @Override
    public void close() throws IOException {
        clients.forEach(client -> client.destroyForcibly().onExit().join());
        server.close();
    }

    /** Goes on until the compilers together have been all but idle for a spell. */
    private void warmUp(String variant, Operation operation, int threads) throws IOException {
        for (int spell = 0; spell < MOST_WARM_UP_SPELLS; spell++) {
            Outcome outcome = turn(variant, operation, PROCESSES, threads, WARM_UP_SPELL);
            if (outcome.millisCompiling() < WARM_UP_SPELL.toMillis() / 10) {
                return;
            }
        }
    }

    private Outcome turn(String variant, Operation operation, int processes, int threads, Duration length)
            throws IOException {
        List<Process> active = clients.subList(0, processes);
        for (int i = 0; i < processes; i++) {
            int share = (threads + i) / processes;
            send(active.get(i), variant + " " + operation + " " + share + " " + length.toMillis());
        }
        letAllGoOn(active); // All have connected.
        letAllGoOn(active); // All have finished their work.
        double score = 0;
        long millisCompiling = 0;
        for (Process client : active) {
            String[] answer = receive(client).split(" ", -1);
            score += Double.parseDouble(answer[0]);
            millisCompiling += Long.parseLong(answer[1]);
        }
        return new Outcome(score, millisCompiling);
    }

    private static void letAllGoOn(List<Process> active) throws IOException {
        for (Process client : active) {
            receive(client);
        }
        for (Process client : active) {
            send(client, "");
        }
    }

    private static void send(Process client, String line) throws IOException {
        Writer requests = client.outputWriter(UTF_8);
        requests.write(line + "\n");
        requests.flush();
    }

    private static String receive(Process client) throws IOException {
        String line = client.inputReader(UTF_8).readLine();
        if (line == null) {
            throw new IOException("a client of the cluster failed");
        }
        return line;
    }
}
