package dev.coppice.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.benchmarks.report.Sample;
import dev.coppice.benchmarks.workloads.Dataset;
import dev.coppice.benchmarks.workloads.Measure;
import dev.coppice.benchmarks.workloads.Subject;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import jdk.jfr.Configuration;
import jdk.jfr.Recording;
import org.jspecify.annotations.Nullable;

/** The other end of a {@link Worker}. It answers each line that names a workload and a round with that round's sample. */
public final class WorkerMain {
    private static final int SPELLS_IN_A_ROUND = 3;
    private static final int LONGEST_WARM_UP_IN_ROUNDS = 8;

    private final List<Workload> workloads = Suites.all();
    private final String variant;
    private final Path folder;
    private final Options options;
    private @Nullable Subject subject;
    private @Nullable Recording recording;

    private WorkerMain(String variant, Path folder, Options options) {
        this.variant = variant;
        this.folder = folder;
        this.options = options;
    }

    /** Takes the variant, its folder and the runner's arguments. */
    @SuppressWarnings("CatchAndPrintStackTrace") // The engine's threads would keep the JVM alive.
    public static void main(String[] arguments) {
        Options options = Options.parse(List.of(arguments).subList(2, arguments.length));
        try {
            new WorkerMain(arguments[0], Path.of(arguments[1]), options).serve();
        } catch (Exception | Error failure) {
            failure.printStackTrace();
            System.exit(1);
        }
        System.exit(0);
    }

    private void serve() throws Exception {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        if (options.profiles().isPresent()) {
            // The first recording makes the JVM drop its compiled code, so it must come before the warm-up.
            try (Recording first = new Recording(Configuration.getConfiguration("profile"))) {
                first.start();
            }
        }
        System.out.println(Worker.ANSWER);
        for (String request = requests.readLine(); request != null; request = requests.readLine()) {
            String[] words = request.split(" ", -1);
            Workload workload = workloads.stream()
                    .filter(each -> each.name().equals(words[0]))
                    .findFirst()
                    .orElseThrow();
            System.out.println(
                    Worker.ANSWER + run(workload, Integer.parseInt(words[1])).toLine());
        }
        if (subject != null) {
            subject.finish();
        }
        System.out.println(Worker.ANSWER);
    }

    private Sample run(Workload workload, int round) throws Exception {
        Workload.OnEngine method = (Workload.OnEngine) workload.method();
        if (subject == null) {
            Dataset dataset =
                    options.records().map(method.dataset()::withRecords).orElse(method.dataset());
            subject = new Subject(variant + " " + String.join(" ", options.settings()), dataset, folder);
        }
        if (round == Worker.WARM_UP) {
            return warmUp(subject, method.measure(), workload.threads());
        }
        if (round == 0
                && options.profiles().isPresent()
                && variant.equals(workload.variants().get(0))) {
            recording = new Recording(Configuration.getConfiguration("profile"));
            recording.setDestination(
                    Files.createDirectories(options.profiles().get()).resolve(workload.name() + ".jfr"));
            recording.start();
        }
        Sample sample = method.measure().take(subject, new Measure.Turn(round, workload.threads(), options.length()));
        if (round == options.rounds() - 1 && recording != null) {
            recording.stop();
            recording = null;
        }
        return sample;
    }

    /**
     * Goes on until the compiler has been all but idle for two spells, so that each engine gets what its code needs. Then it
     * lets the engine finish the merges that the warm-up has started.
     */
    private Sample warmUp(Subject subject, Measure measure, int threads) throws Exception {
        subject.engine();
        CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
        long end =
                System.nanoTime() + LONGEST_WARM_UP_IN_ROUNDS * options.length().toNanos();
        Sample sample;
        int idleSpells = 0;
        do {
            long compiled = compiler.getTotalCompilationTime();
            long start = System.nanoTime();
            sample = measure.take(
                    subject, new Measure.Turn(0, threads, options.length().dividedBy(SPELLS_IN_A_ROUND)));
            long millis = (System.nanoTime() - start) / 1_000_000;
            idleSpells = compiler.getTotalCompilationTime() - compiled < millis / 10 ? idleSpells + 1 : 0;
        } while (idleSpells < 2 && System.nanoTime() - end < 0);
        Subject.awaitQuiet();
        return sample;
    }
}
