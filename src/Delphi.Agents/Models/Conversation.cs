using System.Text.Json;
using Delphi.Agents.Output;
using Delphi.Model.Payloads;
using Delphi.Runtime.Attempts;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Agents.Models;

/// <summary>The tool loop. A retry goes through it again, and is given what was recorded until it reaches the first thing that was not.</summary>
internal sealed class Conversation<T>
{
    private readonly StepContext _context;
    private readonly ModelOptions _options;
    private readonly List<ChatMessage> _messages;
    private readonly Dictionary<string, Skill> _skills;
    private readonly ObjectSchema<T>? _schema;
    private readonly string _name;

    public Conversation(StepContext context, ModelOptions options, List<ChatMessage> messages)
    {
        options.Check();
        (_context, _options, _messages) = (context, options, messages);
        _schema = typeof(T) == typeof(string) ? null : new(context.Serializer);
        _skills = options.Skills.Distinct().ToDictionary(name => name, name => context.Services.GetKeyedService<Skill>(name)
            ?? throw new NonRetryableException($"There is no skill '{name}'. Register it with AddSkill."));
        if (options.Instructions is { } instructions)
        {
            _messages.Insert(0, new(ChatRole.System, instructions));
        }

        var question = ToJson(_messages.ConvertAll(message => new ChatMessage(message.Role, message.Contents)));
        _name = context.NameFor($"model/{options.ClientKey}/{options.Chat?.ModelId}/{_schema?.Json}/{string.Join(',', _skills.Keys)}/{question}");
    }

    public async Task<T> FinishAsync()
    {
        var lack = "";
        for (var turn = 1; turn <= _options.MaxTurns; turn++)
        {
            var recorded = await _context.CheckpointAsync($"{_name}/{turn}", AskAsync);
            var reply = recorded.Deserialize<ChatMessage[]>(AIJsonUtilities.DefaultOptions)!;
            _messages.AddRange(reply);
            if (CallsIn(reply) is [_, ..] calls)
            {
                // No skill is run for a model that would not hear its result.
                lack = "was still calling skills";
                await (turn < _options.MaxTurns ? CallAllAsync(calls, turn) : Task.CompletedTask);
                continue;
            }

            try
            {
                var text = reply.LastOrDefault(message => message.Role == ChatRole.Assistant && message.Text.Length > 0)?.Text ?? "";
                return _schema is null ? (T)(object)text : _schema.Read(WithoutFence(text), "The answer");
            }
            catch (DelphiValidationException error)
            {
                lack = $"gave no answer that fits. {error.Message.TrimEnd('.')}";
                _messages.Add(new(ChatRole.User, $"{error.Message} Answer again, with only JSON that fits this schema: {_schema!.Json}"));
            }
        }

        throw new NonRetryableException($"After {_options.MaxTurns} turns, the most that MaxTurns allows, the model {lack}.");
    }

    private static JsonElement ToJson(object? value) => JsonSerializer.SerializeToElement(value, AIJsonUtilities.DefaultOptions);

    private static string WithoutFence(string text) =>
        text.Trim() is ['`', '`', '`', .. var fenced, '`', '`', '`'] ? fenced[(fenced.IndexOf('\n', StringComparison.Ordinal) + 1)..] : text;

    // The provider or the client may have made some of the calls itself.
    private static List<FunctionCallContent> CallsIn(ChatMessage[] reply)
    {
        var contents = reply.SelectMany(message => message.Contents).ToList();
        var answered = contents.OfType<FunctionResultContent>().Select(result => result.CallId).ToHashSet();
        return [.. contents.OfType<FunctionCallContent>().Where(call => !call.InformationalOnly && !answered.Contains(call.CallId))];
    }

    private async Task<JsonElement> AskAsync()
    {
        var chat = _options.Chat?.Clone() ?? new();
        chat.ResponseFormat ??= _schema is null ? null : ChatResponseFormat.ForJsonSchema(_schema.Json, "answer");
        foreach (var skill in _skills.Values)
        {
            // Only declared, so that a client which invokes tools by itself leaves these to be called and recorded here.
            (chat.Tools ??= []).Add(AIFunctionFactory.CreateDeclaration(skill.Name, skill.Description, skill.InputSchema));
        }

        return ToJson(await ModelTurn.TakeAsync<T>(_context, _options, [.. _messages], chat));
    }

    private async Task CallAllAsync(List<FunctionCallContent> calls, int turn)
    {
        List<AIContent> results = [];
        foreach (var (index, call) in calls.Index())
        {
            var name = $"{_name}/{turn}/{index}";
            var result = await _context.CheckpointAsync(name, () => _context.RunPartAsync(name, () => CallAsync(call)));
            results.Add(new FunctionResultContent(call.CallId, result));
        }

        _messages.Add(new(ChatRole.Tool, results));
    }

    // The model's own mistakes go back to it. A skill's exception fails the attempt.
    private async Task<JsonElement> CallAsync(FunctionCallContent call)
    {
        Func<StepContext, Task<string>> run;
        try
        {
            var skill = _skills.GetValueOrDefault(call.Name) ?? throw new DelphiValidationException($"There is no tool '{call.Name}'.");
            run = ModelTurn.HasUnreadableArguments(call)
                ? throw new DelphiValidationException($"The input of '{call.Name}' is not a JSON object.")
                : skill.Bind(call.Arguments is null ? "{}" : ToJson(call.Arguments).GetRawText());
        }
        catch (DelphiValidationException error)
        {
            return ToJson(new Dictionary<string, string> { ["error"] = error.Message });
        }

        // A skill that caught the exception by which an action waits has not really ended, so nothing is recorded for it.
        var result = await run(_context);
        StepDeferredException.ThrowIfAsked(_context);
        return PayloadSerializer.Parse(result);
    }
}
