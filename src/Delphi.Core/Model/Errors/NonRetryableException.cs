namespace Delphi;

/// <summary>Throw this, or a type derived from it, to fail a step without using its remaining retries.</summary>
/// <param name="message">Why the step cannot succeed.</param>
/// <param name="innerException">The underlying error, if any.</param>
public class NonRetryableException(string message, Exception? innerException = null) : Exception(message, innerException);
