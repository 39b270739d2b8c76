using System.Text.Json;
using Microsoft.Extensions.AI;

namespace Delphi.Agents.Models;

/// <summary>What a model said in one turn, read from its record.</summary>
internal sealed class ModelReply(JsonElement recorded)
{
    public ChatMessage[] Messages { get; } = recorded.Deserialize<ChatMessage[]>(AIJsonUtilities.DefaultOptions)!;

    public string Text => Messages.LastOrDefault(message => message.Role == ChatRole.Assistant && message.Text.Length > 0)?.Text ?? "";

    public string TextWithoutFence =>
        Text.Trim() is ['`', '`', '`', .. var fenced, '`', '`', '`'] ? fenced[(fenced.IndexOf('\n', StringComparison.Ordinal) + 1)..] : Text;

    /// <summary>Those that are still to be made. The provider or the client may have made others itself.</summary>
    public List<FunctionCallContent> Calls
    {
        get
        {
            var contents = Messages.SelectMany(message => message.Contents).ToList();
            var answered = contents.OfType<FunctionResultContent>().Select(result => result.CallId).ToHashSet();
            return [.. contents.OfType<FunctionCallContent>().Where(call => !call.InformationalOnly && !answered.Contains(call.CallId))];
        }
    }

    public static JsonElement ToJson(object? value) => JsonSerializer.SerializeToElement(value, AIJsonUtilities.DefaultOptions);
}
