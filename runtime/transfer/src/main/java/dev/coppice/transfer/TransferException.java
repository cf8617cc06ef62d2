package dev.coppice.transfer;

/** A file cannot be read, understood or written. The message gives the place in it, and any option that would help. */
public final class TransferException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Makes an exception whose message is fit to show to the user. */
    public TransferException(String message) {
        super(message);
    }

    /** Makes an exception whose message is fit to show to the user, with the failure behind it. */
    public TransferException(String message, Throwable cause) {
        super(message, cause);
    }
}
