namespace Delphi.UnitTests.Analyzers;

public sealed class NameTests
{
    [Fact]
    public Task A_step_that_handles_a_failure_needs_a_name_of_its_own() => Analysis.CheckAsync("""
        await flow.StepAsync("log", () => 0);
        try
        {
            await flow.StepAsync("charge", () => 1);
            await flow.StepAsync("note", () => 2);
        }
        catch (StepFailedException failed) when (failed.Is<TimeoutException>())
        {
            await flow.StepAsync("charge", () => 3);
        }
        catch (StepFailedException)
        {
            await flow.StepAsync("mail", () => 4); // DELPHI013 'mail'
            await flow.StepAsync("note", () => 5); // DELPHI013 'note'
            await flow.StepAsync("log", () => 6);
            await flow.StepAsync("log", () => 7);
            await flow.ScopeAsync("apology", () => flow.StepAsync("mail", () => 8));
            throw;
        }

        await flow.StepAsync("mail", () => 9);
        await flow.ScopeAsync("later", () => flow.StepAsync("log", () => 10));
        """);

    [Fact]
    public Task A_name_or_a_key_must_not_hold_a_sensitive_value() => Analysis.CheckAsync(
        """
        var cards = await flow.StepAsync("load", () => new Card[0]);
        await flow.ForEachAsync("pay", cards, card => flow.SleepAsync(default), key: card => card.Number); // DELPHI014 'Card.Number'
        await flow.StepAsync($"check {cards[0].Pin}", () => 1); // DELPHI014 'Card.Pin'
        var name = "ask " + cards[0].Number;
        await flow.AskAsync<bool>(name, "Go on?"); // DELPHI014
        await flow.ForEachAsync("pay", cards, card => flow.StepAsync("charge", () => card.Number), key: card => card.Id);
        """,
        types: "record Card(int Id, [Sensitive] string Number) { [Sensitive] public int Pin { get; init; } }");
}
