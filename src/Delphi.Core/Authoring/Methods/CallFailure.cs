using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>A failure that a method has been given, and what it did about it.</summary>
/// <param name="Error">What its await throws.</param>
/// <param name="Entry">Its entry.</param>
internal sealed record CallFailure(Exception Error, JournalEntry Entry)
{
    /// <summary>Whether an item, a pass or a scope around its call has ended well all the same.</summary>
    public bool WasHandled { get; set; }

    /// <summary>Whether it was thrown at once and the method made no call in answer, as when it ends one branch of several.</summary>
    public bool EndedItsBranch { get; set; }

    /// <summary>What its fan-out threw, which may be another item's failure or a cancellation.</summary>
    public Exception? HiddenBy { get; set; }

    /// <summary>An exception and all that it wraps.</summary>
    public static IEnumerable<Exception> Within(Exception? error) => error switch
    {
        null => [],
        AggregateException many => many.InnerExceptions.SelectMany(Within).Prepend(error),
        _ => Within(error.InnerException).Prepend(error),
    };

    /// <summary>The entries that a retry takes back: the failures that ended the method, and not those that it got over.</summary>
    /// <param name="all">The failures that it has been given.</param>
    /// <param name="thrown">What it threw.</param>
    /// <param name="position">The last entry that it was given. If that is a failure, it threw in answer.</param>
    public static int[] ToTakeBack(List<CallFailure> all, Exception thrown, int position)
    {
        var causes = Within(thrown).ToHashSet();
        var escaped = all.FindAll(failure => causes.Contains(failure.Error) || (failure.HiddenBy is { } first && causes.Contains(first)));
        escaped = escaped is [] ? all.FindAll(failure => failure.Entry.Number == position) : escaped;

        // Task.WhenAll throws only one of several. A branch that ended might have caught its failure, so it must at least be of the same kind.
        var since = escaped.Select(failure => failure.Entry.MadeAt).DefaultIfEmpty(int.MaxValue).Min();
        var names = escaped.Select(failure => CallKeys.NameOf(failure.Entry.Key!)).ToHashSet();
        var beside = all.Where(failure => failure.Entry.Number > since && !failure.WasHandled
            && (failure.Error.StackTrace is null || (failure.EndedItsBranch && names.Contains(CallKeys.NameOf(failure.Entry.Key!)))));
        return [.. escaped.Concat(beside).Select(failure => failure.Entry.Number).Distinct().Order()];
    }
}
