namespace Delphi.Model.Errors;

/// <summary>Stands in for an exception whose text held what must not be shown: a sensitive value, or a control character.</summary>
internal sealed class RedactedException(string message, string whole, string? stackTrace) : Exception(message)
{
    public override string? StackTrace => stackTrace;

    /// <summary>Gives the exception itself if <paramref name="redact"/> changes nothing in it.</summary>
    public static Exception InPlaceOf(Exception error, Func<string, string> redact)
    {
        var (message, whole) = (Ask(() => error.Message), Ask(error.ToString));
        var shown = (Message: redact(message), Whole: redact(whole));

        // A logger may read the inner exceptions, which an overridden ToString need not show.
        return shown == (message, whole) && CausesOf(error).Select(cause => Ask(() => cause.Message)).All(text => redact(text) == text)
            ? error
            : new RedactedException(shown.Message, shown.Whole, redact(Ask(() => error.StackTrace)));
    }

    public override string ToString() => whole;

    private static IEnumerable<Exception> CausesOf(Exception error)
    {
        Stack<Exception> pending = new([error]);
        while (pending.TryPop(out var next))
        {
            Exception?[] causes = next is AggregateException many ? [.. many.InnerExceptions] : [next.InnerException];
            foreach (var cause in causes.OfType<Exception>())
            {
                pending.Push(cause);
                yield return cause;
            }
        }
    }

    private static string Ask(Func<string?> text)
    {
        try
        {
            return text() ?? "";
        }
        catch (Exception)
        {
            // What cannot be put into words cannot give anything away.
            return "";
        }
    }
}
