using Microsoft.Extensions.AI;

namespace Delphi.Agents.Models;

/// <summary>
/// Turns the usage in a model's stream into increments. Microsoft.Extensions.AI adds up all that a client reports, but clients for
/// Gemini and Anthropic may pass on the provider's running totals. Those are told by their giving the request's input again.
/// </summary>
internal sealed class StreamedUsage
{
    private Tokens _ofRequest;
    private string? _response;

    /// <summary>What the update adds to all that came before it.</summary>
    public Tokens Add(ChatResponseUpdate update)
    {
        // A client that calls tools by itself makes several requests in one stream.
        if (update.ResponseId is { Length: > 0 } response && response != _response)
        {
            (_ofRequest, _response) = (default, response);
        }

        Tokens added = default;
        foreach (var content in update.Contents)
        {
            if (content is FunctionResultContent && _response is null)
            {
                _ofRequest = default;
            }
            else if (content is UsageContent usage)
            {
                added += Add(Tokens.Of(usage.Details));
            }
        }

        return added;
    }

    private Tokens Add(Tokens reported)
    {
        var added = IsRunningTotal(reported) ? reported - _ofRequest : reported;
        _ofRequest = reported.Input > 0 && _ofRequest.Input > 0 ? reported : _ofRequest + reported;
        return added;
    }

    // The input grows while a provider runs its own tools, but only the response's id can tell that from another request.
    private bool IsRunningTotal(Tokens reported) =>
        _ofRequest.Input > 0 && reported.Output >= _ofRequest.Output
        && (reported.Input == _ofRequest.Input || (_response is not null && reported.Input > _ofRequest.Input));

    internal readonly record struct Tokens(long Input, long Output, long Total)
    {
        public static Tokens operator +(Tokens a, Tokens b) => new(a.Input + b.Input, a.Output + b.Output, a.Total + b.Total);

        public static Tokens operator -(Tokens a, Tokens b) => new(a.Input - b.Input, a.Output - b.Output, Math.Max(a.Total - b.Total, 0));

        public static Tokens Of(UsageDetails usage)
        {
            var (input, output) = (usage.InputTokenCount ?? 0, usage.OutputTokenCount ?? 0);
            return new(input, output, usage.TotalTokenCount ?? input + output);
        }
    }
}
