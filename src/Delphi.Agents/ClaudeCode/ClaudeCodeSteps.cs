using System.Text.Json;
using Delphi.Agents.ClaudeCode;
using Delphi.Agents.Output;

namespace Delphi;

/// <summary>Runs Claude Code from inside a step.</summary>
public static class ClaudeCodeSteps
{
    /// <summary>
    /// Runs the <c>claude</c> program headless, and reports its usage even if it fails. A result is a checkpoint, so a retry does
    /// not pay for it again. Cancelling the attempt kills the program and what it has started.
    /// </summary>
    /// <typeparam name="T">The answer: text, or a type whose schema the program is given.</typeparam>
    /// <param name="context">The step's context.</param>
    /// <param name="prompt">The task, which goes to standard input.</param>
    /// <param name="options">The model, tools, directory and limits.</param>
    public static Task<ClaudeCodeResult<T>> RunClaudeCodeAsync<T>(this StepContext context, string prompt, ClaudeCodeOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(prompt);
        options ??= new();
        var schema = typeof(T) == typeof(string) ? null : new ObjectSchema<T>(context.Serializer);
        string[] arguments = [.. options.Arguments(schema?.Json.GetRawText())];
        var name = context.NameFor(string.Join('\0', ["claude", options.WorkingDirectory, .. arguments, prompt]));
        return context.CheckpointAsync(name, () => RunAsync(context, prompt, options, arguments, schema));
    }

    private static async Task<ClaudeCodeResult<T>> RunAsync<T>(
        StepContext context, string prompt, ClaudeCodeOptions options, string[] arguments, ObjectSchema<T>? schema)
    {
        await using var relay = new TextRelay(context, options.Stream, typeof(T));
        var output = new ClaudeCodeOutput(relay.Add);
        (int ExitCode, string Errors) end;
        (long Tokens, decimal Cost) used;
        try
        {
            end = await ClaudeCodeProcess.RunAsync(options, arguments, prompt, output.Read, context.CancellationToken);
        }
        finally
        {
            used = ClaudeCodeUsage.Of(output, options);
            context.ReportUsage(used.Tokens, used.Cost);
        }

        return output switch
        {
            { HasResult: false } =>
                throw new InvalidOperationException($"Claude Code exited with code {end.ExitCode} and no result. {end.Errors}"),
            { ReachedLimit: true } => throw new NonRetryableException($"Claude Code reached a limit: {output.Failure}"),
            { Failure: { } failure } => throw new InvalidOperationException($"Claude Code failed: {failure}"),
            _ => new(AnswerIn(output, schema), output.SessionId, output.Turns, used.Tokens, used.Cost),
        };
    }

    private static T AnswerIn<T>(ClaudeCodeOutput output, ObjectSchema<T>? schema)
    {
        if (schema is null)
        {
            return (T)(object)output.Answer;
        }

        try
        {
            return output.StructuredAnswer.ValueKind == JsonValueKind.Undefined
                ? throw new InvalidOperationException("Claude Code's result has no structured_output.")
                : schema.Read(output.StructuredAnswer.GetRawText(), "Claude Code's answer");
        }
        catch (DelphiValidationException error)
        {
            // Another attempt may answer better.
            throw new InvalidOperationException(error.Message, error);
        }
    }
}
