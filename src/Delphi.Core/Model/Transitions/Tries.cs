using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions;

/// <summary>The outputs of steps and items whose failure is a result, and does not fail their run.</summary>
internal static class Tries
{
    private const string BeforeOutput = """{"output":""";

    public static string Success(string output) => $"{BeforeOutput}{output}}}";

    /// <summary>Undoes <see cref="Success"/>.</summary>
    public static string OutputIn(string success) => success[BeforeOutput.Length..^1];

    public static string FailureOfItem(string error) => $$"""{"error":"{{JsonEncodedText.Encode(error)}}"}""";

    public static string Failure(Outcome.Failed failure, Guid? child) => new JsonObject
    {
        ["error"] = new JsonObject
        {
            ["message"] = failure.Error,
            ["types"] = new JsonArray([.. (failure.Types ?? []).Select(type => JsonValue.Create(type))]),
            ["childRunId"] = child,
        },
    }.ToJsonString();
}
