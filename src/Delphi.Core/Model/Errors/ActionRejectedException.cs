namespace Delphi;

/// <summary>Throw this from a call that is known to have had no effect, such as one that got a 429. The step's next attempt calls again.</summary>
/// <param name="message">What the provider said.</param>
/// <param name="innerException">The underlying error, if any.</param>
public sealed class ActionRejectedException(string message, Exception? innerException = null) : Exception(message, innerException);
