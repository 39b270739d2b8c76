using System.Text.Json.Serialization;

namespace Delphi;

/// <summary>Why a step or a child failed for good.</summary>
public sealed class StepError
{
    [JsonConstructor]
    internal StepError(string message, IReadOnlyList<string> types, Guid? childRunId = null) =>
        (Message, Types, ChildRunId) = (message, types, childRunId);

    /// <summary>The message of the exception that its last attempt threw.</summary>
    [JsonPropertyName("message")]
    public string Message { get; }

    /// <summary>The full names of that exception's type and of its bases. None if there was no exception, as when its process died.</summary>
    [JsonPropertyName("types")]
    public IReadOnlyList<string> Types { get; }

    /// <summary>The child run, if that is what failed.</summary>
    [JsonPropertyName("childRunId")]
    public Guid? ChildRunId { get; }

    /// <summary>Whether that exception was of a type, or of one derived from it. A timeout is a <see cref="TimeoutException"/>.</summary>
    /// <typeparam name="TException">The type.</typeparam>
    public bool Is<TException>()
        where TException : Exception => typeof(TException) == typeof(Exception) || Types.Contains(typeof(TException).ToString());

    /// <summary>The message.</summary>
    public override string ToString() => Message;
}
