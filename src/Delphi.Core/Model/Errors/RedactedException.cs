using System.Text.Json;

namespace Delphi.Model.Errors;

/// <summary>Stands in for an exception whose text held what must not be shown: a sensitive value, or a control character.</summary>
internal sealed class RedactedException(string message, string whole, string? stackTrace) : Exception(message)
{
    public override string? StackTrace => stackTrace;

    public override string ToString() => whole;

    /// <summary>Gives the exception itself if <paramref name="redact"/> changes nothing in it.</summary>
    public static Exception InPlaceOf(Exception error, Func<string, string> redact)
    {
        try
        {
            return Redact(error, redact);
        }
        catch (JsonException)
        {
            // Its caller is handling a failure already, and to throw would leave the attempt without an outcome.
            var withheld = $"{error.GetType()} was thrown. Its text is withheld, since the step's sensitive values could not be read.";
            return new RedactedException(withheld, withheld, stackTrace: null);
        }
    }

    private static Exception Redact(Exception error, Func<string, string> redact)
    {
        var (message, whole) = (Ask(() => error.Message), Ask(error.ToString));
        var shown = (Message: redact(message), Whole: redact(whole));

        // A logger may read the inner exceptions, which an overridden ToString need not show.
        return shown == (message, whole) && CausesOf(error).Select(cause => Ask(() => cause.Message)).All(text => redact(text) == text)
            ? error
            : new RedactedException(shown.Message, shown.Whole, redact(Ask(() => error.StackTrace)));
    }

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
