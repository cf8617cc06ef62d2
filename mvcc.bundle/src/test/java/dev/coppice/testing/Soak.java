package dev.coppice.testing;

/** Chooses between the quick form of a check and the long one, which the profile {@code soak} asks for. */
public final class Soak {
    public static final String PROPERTY = "coppice.soak";

    private Soak() {}

    public static int size(int quick, int soak) {
        return Boolean.getBoolean(PROPERTY) ? soak : quick;
    }
}
