using System.Text.Json;
using System.Text.RegularExpressions;
using Delphi.Model.Payloads;

namespace Delphi.Agents.ClaudeCode;

/// <summary>Reads what the program prints: one JSON message a line, of which the last has the type <c>result</c>.</summary>
internal sealed class ClaudeCodeOutput(Action<string?> onText)
{
    private static readonly string[] TokenKinds = ["input_tokens", "output_tokens", "cache_creation_input_tokens", "cache_read_input_tokens"];
    private static readonly string[] ModelTokenKinds = ["inputTokens", "outputTokens", "cacheCreationInputTokens", "cacheReadInputTokens"];

    // By message, since one with several blocks is printed once for each.
    private readonly Dictionary<string, long> _tokensSoFar = [];
    private JsonElement _result;

    public bool HasResult => _result.ValueKind == JsonValueKind.Object;

    /// <summary>Why it stopped early, or null.</summary>
    public string? Failure
    {
        get
        {
            var subtype = Text(_result, "subtype");
            var errors = At(_result, "errors") is { ValueKind: JsonValueKind.Array } list ? list.EnumerateArray().Select(each => Text(each)) : [];
            return subtype == "success" && At(_result, "is_error").ValueKind != JsonValueKind.True
                ? null
                : string.Join(": ", ((string?[])[subtype == "success" ? null : subtype, Text(_result, "result"), .. errors]).OfType<string>());
        }
    }

    /// <summary>Whether it stopped at a limit that another attempt would meet too.</summary>
    public bool ReachedLimit => Text(_result, "subtype") is "error_max_turns" or "error_max_budget_usd";

    public string Answer => Text(_result, "result") ?? "";

    public JsonElement StructuredAnswer => At(_result, "structured_output");

    public string? SessionId => Text(_result, "session_id");

    public long Turns => Number(_result, "num_turns");

    /// <summary>The program's version, if it has said.</summary>
    public Version? Version { get; private set; }

    /// <summary>The tokens that this run is seen to have used, which may lack some of its subagents'.</summary>
    public long OwnTokens => Math.Max(TokensIn(_result), _tokensSoFar.Values.Sum());

    /// <summary>All that the result reports. The totals by model include subagents, which its plain usage leaves out.</summary>
    public (long Tokens, decimal Cost) Totals =>
        (Math.Max(HasResult ? TokensIn(_result) : OwnTokens, SumOfModels(At(_result, "modelUsage")).Tokens), Amount(_result, "total_cost_usd"));

    /// <summary>What this run added to its session's totals. Only later versions say.</summary>
    public (long Tokens, decimal Cost)? SinceLastResult { get; private set; }

    public void Read(string line)
    {
        try
        {
            var parsed = PayloadSerializer.Parse(line);
            foreach (var message in parsed.ValueKind == JsonValueKind.Array ? parsed.EnumerateArray().ToArray() : [parsed])
            {
                Read(message);
            }
        }
        catch (JsonException)
        {
            // A hook or a wrapper may print lines of its own.
        }
    }

    private static JsonElement At(JsonElement parent, params ReadOnlySpan<string> path)
    {
        foreach (var name in path)
        {
            parent = parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var child) ? child : default;
        }

        return parent;
    }

    private static string? Text(JsonElement parent, params ReadOnlySpan<string> path)
    {
        var text = At(parent, path);
        try
        {
            return text.ValueKind == JsonValueKind.String ? text.GetString() : null;
        }
        catch (InvalidOperationException)
        {
            // JavaScript prints half of a surrogate pair as an escape, which GetString refuses.
            return StorableText.Clean(Regex.Unescape(text.GetRawText()[1..^1]), int.MaxValue);
        }
    }

    private static long Number(JsonElement parent, params ReadOnlySpan<string> path) =>
        At(parent, path) is { ValueKind: JsonValueKind.Number } number && number.TryGetInt64(out var value) ? value : 0;

    private static decimal Amount(JsonElement parent, string name) =>
        At(parent, name) is { ValueKind: JsonValueKind.Number } number && number.TryGetDecimal(out var value) ? value : 0;

    private static (long Tokens, decimal Cost) SumOfModels(JsonElement byModel)
    {
        JsonElement[] models = byModel.ValueKind == JsonValueKind.Object ? [.. byModel.EnumerateObject().Select(model => model.Value)] : [];
        return (models.Sum(model => ModelTokenKinds.Sum(kind => Number(model, kind))), models.Sum(model => Amount(model, "costUSD")));
    }

    private static long TokensIn(JsonElement message) => TokenKinds.Sum(kind => Number(message, "usage", kind));

    private void Read(JsonElement message)
    {
        switch (Text(message, "type"))
        {
            case "stream_event" when Text(message, "event", "delta", "type") == "text_delta":
                onText(Text(message, "event", "delta", "text"));
                break;
            case "assistant":
                _tokensSoFar[Text(message, "message", "id") ?? ""] = TokensIn(At(message, "message"));
                break;
            case "system" when Version.TryParse(Text(message, "claude_code_version")?.Split('-', '+', ' ')[0], out var version):
                Version = version;
                break;
            case "result":
                _result = message;
                if (At(message, "model_usage_since_last_result") is { ValueKind: JsonValueKind.Object } since)
                {
                    var (added, before) = (SumOfModels(since), SinceLastResult.GetValueOrDefault());
                    SinceLastResult = (before.Tokens + added.Tokens, before.Cost + added.Cost);
                }

                break;
        }
    }
}
