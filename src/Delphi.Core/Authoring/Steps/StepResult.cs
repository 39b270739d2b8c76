using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Delphi;

/// <summary>How a step or a child that was tried has ended.</summary>
/// <typeparam name="T">Its output.</typeparam>
/// <param name="Output">The output, if it succeeded.</param>
/// <param name="Error">Why it failed for good, or null.</param>
public sealed record StepResult<T>(
    [property: JsonPropertyName("output")] T? Output = default, [property: JsonPropertyName("error")] StepError? Error = null)
{
    /// <summary>Whether there is an output.</summary>
    [JsonIgnore]
    [MemberNotNullWhen(true, nameof(Output))]
    [MemberNotNullWhen(false, nameof(Error))]
    public bool Succeeded => Error is null;
}

/// <summary>Why a step or a child failed for good.</summary>
/// <param name="Message">The message of the exception that its last attempt threw.</param>
/// <param name="Types">The full names of that exception's type and of its bases. None if there was no exception, as when its process died.</param>
/// <param name="ChildRunId">The child run, if that is what failed.</param>
public sealed record StepError(
    [property: JsonPropertyName("message")] string Message,
    [property: JsonPropertyName("types")] IReadOnlyList<string> Types,
    [property: JsonPropertyName("childRunId")] Guid? ChildRunId = null)
{
    /// <summary>Whether that exception was of a type, or of one derived from it. A timeout is a <see cref="TimeoutException"/>.</summary>
    /// <typeparam name="TException">The type.</typeparam>
    public bool Is<TException>()
        where TException : Exception => typeof(TException) == typeof(Exception) || Types.Contains(typeof(TException).ToString());
}
