using System.Reflection;

namespace Delphi.Model.Errors;

/// <summary>What an exception from a user's code means to Delphi, however tasks and reflection have wrapped it.</summary>
internal static class StepErrors
{
    /// <summary>One cause that no retry can fix is enough, since the step needs all of its parts.</summary>
    public static bool MayRetry(this Exception error) =>
        !error.Causes().Any(cause => cause is NonRetryableException or DelphiLimitException or DelphiValidationException);

    /// <summary>Whether a call is known to have had no effect, which every part of it must say.</summary>
    public static bool IsRejection(this Exception error) => error.Causes().All(cause => cause is ActionRejectedException or NonRetryableException);

    /// <summary>What a method that catches the failure can ask about it.</summary>
    public static string[] TypeNames(this Exception error) => [.. error.Causes().SelectMany(cause => NamesOf(cause.GetType())).Distinct()];

    /// <summary>The names of a type and its base types. They have no assembly's version in them.</summary>
    public static string[] NamesOf(Type? type) => type is null || type == typeof(Exception) ? [] : [type.ToString(), .. NamesOf(type.BaseType)];

    /// <summary>The exception itself, or those that it merely carries. One that a user wraps in their own means what they say.</summary>
    public static IEnumerable<Exception> Causes(this Exception error) => error switch
    {
        AggregateException { InnerExceptions: [_, ..] inner } => inner.SelectMany(Causes),
        TargetInvocationException { InnerException: { } inner } => inner.Causes(),
        _ => [error],
    };
}
