using System.Text.Json;
using Delphi.Agents.Output;
using Delphi.Agents.Skills;
using Delphi.Model.Payloads;
using Microsoft.Extensions.AI;

namespace Delphi.Agents.Models;

/// <summary>
/// The tool loop. A retry or a replay goes through it again, and is given what was recorded until it reaches the first thing that was not.
/// It may be part of an async method, so it awaits nothing but turns and calls.
/// </summary>
internal abstract class Conversation<T>
{
    protected Conversation(PayloadSerializer serializer, ModelOptions options, List<ChatMessage> messages)
    {
        options.Check();
        (Options, Messages, Schema) = (options, messages, typeof(T) == typeof(string) ? null : new(serializer));
        if (options.Instructions is { } instructions)
        {
            Messages.Insert(0, new(ChatRole.System, instructions));
        }
    }

    protected ModelOptions Options { get; }

    protected List<ChatMessage> Messages { get; }

    protected ObjectSchema<T>? Schema { get; }

    public async Task<T> FinishAsync()
    {
        var problem = "";
        for (var turn = 1; turn <= Options.MaxTurns; turn++)
        {
            if (await TakeTurnAsync(turn) is not { } reply)
            {
                return default!;
            }

            Messages.AddRange(reply.Messages);
            if (reply.Calls is [_, ..] calls)
            {
                // No skill is run for a model that would not hear its result.
                problem = "was still calling skills";
                await (turn < Options.MaxTurns ? CallAllAsync(calls, turn) : Task.CompletedTask);
                continue;
            }

            try
            {
                return Schema is null ? (T)(object)reply.Text : Schema.Read(reply.TextWithoutFence, "The answer");
            }
            catch (DelphiValidationException error)
            {
                problem = $"gave no answer that fits. {error.Message.TrimEnd('.')}";
                Messages.Add(new(ChatRole.User, $"{error.Message} Answer again, with only JSON that fits this schema: {Schema!.Json}"));
            }
        }

        throw new NonRetryableException($"After {Options.MaxTurns} turns, the most that MaxTurns allows, the model {problem}.");
    }

    /// <summary>Gives the reply as it was recorded. Null only in a trial of changed code, which takes a new step as done.</summary>
    protected abstract Task<ModelReply?> TakeTurnAsync(int turn);

    /// <summary>Gives what the model is to hear of one of the latest reply's calls.</summary>
    protected abstract Task<JsonElement> CallAsync(FunctionCallContent call, int turn, int index);

    /// <summary>Makes one request, and gives the reply as it is to be recorded.</summary>
    protected async Task<JsonElement> AskAsync(StepContext context, OfferedSkills skills, IEnumerable<ChatMessage> messages)
    {
        var chat = Options.Chat?.Clone() ?? new();
        chat.ResponseFormat ??= Schema is null ? null : ChatResponseFormat.ForJsonSchema(Schema.Json, "answer");
        skills.DeclareIn(chat);
        return ModelReply.ToJson(await ModelTurn.TakeAsync<T>(context, Options, [.. messages], chat));
    }

    private async Task CallAllAsync(List<FunctionCallContent> calls, int turn)
    {
        List<AIContent> results = [];
        foreach (var (index, call) in calls.Index())
        {
            results.Add(new FunctionResultContent(call.CallId, await CallAsync(call, turn, index)));
        }

        Messages.Add(new(ChatRole.Tool, results));
    }
}
