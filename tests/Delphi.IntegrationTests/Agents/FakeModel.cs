using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Agents;

/// <summary>Gives its replies in turn, each for 100 input and 10 output tokens, and keeps what it was asked.</summary>
/// <param name="replies">The pieces of each: text, content, a finish reason, an exception to throw or a gate to wait at.</param>
internal sealed class FakeModel(params object[][] replies) : IChatClient
{
    private readonly ConcurrentQueue<(ChatMessage[] Messages, ChatOptions Options)> _requests = new();

    public (ChatMessage[] Messages, ChatOptions Options)[] Requests => [.. _requests];

    /// <summary>The results of tools in the latest request, as JSON.</summary>
    public string[] ToolResults =>
    [
        .. Requests[^1].Messages.SelectMany(message => message.Contents).OfType<FunctionResultContent>()
            .Select(result => $"{result.CallId} {JsonSerializer.Serialize(result.Result, JsonSerializerOptions.Web)}"),
    ];

    public static FunctionCallContent Call(string id, string tool, string arguments) =>
        new(id, tool, JsonSerializer.Deserialize<Dictionary<string, object?>>(arguments));

    public static Flow<int, T> Asking<T>(ModelOptions? options = null) =>
        new(n => n.Then("ask", (_, step) => step.AskModelAsync<T>("Well?", options)));

    public Task<Engine> HostAsync(Workflow workflow, Action<IServiceCollection>? add = null) =>
        Engine.StartAsync([workflow], add: delphi => (add ?? (_ => { }))(delphi.Services.AddSingleton<IChatClient>(this)));

    public async IAsyncEnumerable<ChatResponseUpdate> GetStreamingResponseAsync(
        IEnumerable<ChatMessage> messages, ChatOptions? options = null, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        _requests.Enqueue(([.. messages], options!));
        var reply = replies[_requests.Count - 1];
        yield return new(ChatRole.Assistant, [new UsageContent(new() { InputTokenCount = 100, OutputTokenCount = 10 })]);
        foreach (var piece in reply)
        {
            yield return piece switch
            {
                string text => new(ChatRole.Assistant, text),
                ChatResponseUpdate update => update,
                AIContent content => new(ChatRole.Assistant, [content]),
                ChatFinishReason reason => new() { FinishReason = reason },
                Gate gate => await gate.PassAsync(new ChatResponseUpdate(), cancellationToken),
                _ => throw (Exception)piece,
            };
        }
    }

    public Task<ChatResponse> GetResponseAsync(
        IEnumerable<ChatMessage> messages, ChatOptions? options = null, CancellationToken cancellationToken = default) =>
        throw new NotSupportedException("Steps stream their requests.");

    public object? GetService(Type serviceType, object? serviceKey = null) => null;

    public void Dispose()
    {
    }
}
