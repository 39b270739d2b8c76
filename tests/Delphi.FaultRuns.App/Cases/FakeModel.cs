using System.Text.Json;
using Microsoft.Extensions.AI;

namespace Delphi.FaultRuns.App.Cases;

/// <summary>A script. It calls the skill with the order in its prompt, and then answers with the skill's result, or 0 if it was refused.</summary>
internal sealed class FakeModel : IChatClient
{
    public Task<ChatResponse> GetResponseAsync(
        IEnumerable<ChatMessage> messages, ChatOptions? options = null, CancellationToken cancellationToken = default) =>
        GetStreamingResponseAsync(messages, options, cancellationToken).ToChatResponseAsync(cancellationToken);

    public IAsyncEnumerable<ChatResponseUpdate> GetStreamingResponseAsync(
        IEnumerable<ChatMessage> messages, ChatOptions? options = null, CancellationToken cancellationToken = default)
    {
        AIContent reply = messages.Last().Contents[0] switch
        {
            FunctionResultContent heard => new TextContent(long.TryParse($"{heard.Result}", out var credit) ? $"{credit}" : "0"),
            var prompt => new FunctionCallContent("call", Dispute.Goodwill, JsonSerializer.Deserialize<Dictionary<string, object?>>($"{prompt}")),
        };
        return new[] { new ChatResponseUpdate(ChatRole.Assistant, [reply]) }.ToAsyncEnumerable();
    }

    public object? GetService(Type serviceType, object? serviceKey = null) => null;

    public void Dispose()
    {
    }
}
