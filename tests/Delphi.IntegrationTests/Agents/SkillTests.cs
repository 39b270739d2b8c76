using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using static Delphi.IntegrationTests.Agents.FakeModel;

namespace Delphi.IntegrationTests.Agents;

public sealed class SkillTests
{
    private readonly Flow<int, string> _flow = Asking<string>(new() { Skills = ["pay"] });

    [Fact]
    public async Task The_registry_lists_every_skill_and_a_model_is_offered_only_those_that_its_step_names()
    {
        var model = new FakeModel([Call("a", "pay", """{"to": "Ada", "amount": 5}""")], ["Done"]);
        await using var engine = await model.HostAsync(_flow, services => services
            .AddSkill<Pay, Payment, string>("pay", "Pays somebody.")
            .AddSkill<string, string>("echo", "Repeats a text.", (text, _) => Task.FromResult(text)));

        Assert.Equal("Done", await engine.RunAsync(_flow, 0));

        var skills = engine.Services.GetRequiredService<SkillRegistry>().All;
        Assert.Equal(["echo: Repeats a text.", "pay: Pays somebody."], skills.Select(skill => $"{skill.Name}: {skill.Description}"));
        var offered = Assert.IsAssignableFrom<AIFunctionDeclaration>(Assert.Single(model.Requests[1].Options.Tools!));
        Assert.Equal(("pay", "Pays somebody.", false), (offered.Name, offered.Description, offered is AIFunction));
        var fields = offered.JsonSchema.GetProperty("properties");
        Assert.Equal("Who gets it.", fields.GetProperty("to").GetProperty("description").GetString());
        Assert.Equal(100, fields.GetProperty("amount").GetProperty("maximum").GetDouble());
        Assert.Equal(["a \"5 to Ada in ask\""], model.ToolResults);
    }

    [Fact]
    public async Task A_models_mistakes_go_back_to_it_and_run_no_skill()
    {
        var calls = 0;
        var model = new FakeModel(
            [
                Call("a", "secret", "{}"),
                Call("b", "pay", """{"to": "Ada", "amount": 500}"""),
                Call("c", "pay", """{"amount": 5}"""),
                new FunctionCallContent("d", "pay") { Exception = new FormatException() },
            ],
            ["Sorry"]);
        await using var engine = await model.HostAsync(_flow, services => services
            .AddSkill<Payment, int>("pay", "Pays.", (_, _) => Task.FromResult(++calls))
            .AddSkill<Payment, int>("secret", "Is not offered.", (_, _) => Task.FromResult(++calls)));

        Assert.Equal(("Sorry", 0), (await engine.RunAsync(_flow, 0), calls));
        string[] says = ["There is no tool", "between 1 and 100", "required", "not a JSON object"];
        Assert.Equal(says.Length, model.ToolResults.Length);
        Assert.All(says.Zip(model.ToolResults), each => Assert.Contains(each.First, each.Second));
    }

    [Fact]
    public async Task Each_call_to_a_skill_has_its_own_actions_and_checkpoints_which_a_retry_does_not_repeat()
    {
        List<string> paid = [];
        var model = new FakeModel(
            [Call("a", "pay", """{"to": "Ada", "amount": 5}"""), Call("b", "pay", """{"to": "Bo", "amount": 6}""")],
            [Call("c", "pay", """{"to": "Ada", "amount": 5}""")],
            ["Done"]);
        await using var engine = await model.HostAsync(_flow, services => services.AddSkill<Payment, int>("pay", "Pays.", async (payment, step) =>
        {
            var payee = await step.CheckpointAsync("payee", () => Task.FromResult(payment.To));
            var receipt = await step.CallAsync("bank", "pay", _ =>
            {
                paid.Add(payee);
                return Task.FromResult(paid.Count);
            });
            return payee == "Bo" && step.Attempt == 1 ? throw new TimeoutException() : receipt;
        }));

        Assert.Equal("Done", await engine.RunAsync(_flow, 0));

        Assert.Equal(["Ada", "Bo", "Ada"], paid);
        Assert.Equal(["a 1", "b 2", "c 3"], model.ToolResults);
    }

    [Fact]
    public async Task A_skill_whose_action_is_in_doubt_waits_for_an_operator_even_if_it_catches_everything()
    {
        var model = new FakeModel([Call("a", "pay", """{"to": "Ada", "amount": 5}""")], ["Done"]);
        await using var engine = await model.HostAsync(_flow, services => services.AddSkill<Payment, int>("pay", "Pays.", (_, step) => step
            .CallAsync<int>("bank", "pay", _ => throw new TimeoutException())
            .ContinueWith(call => call.IsCompletedSuccessfully ? call.Result : -1, TaskScheduler.Default)));
        var run = await engine.StartRunAsync(_flow, 0);
        await run.UntilAsync("ask", StepStatus.WaitingOperator);

        await engine.Client.ResolveActionAsDoneAsync((await engine.Client.ListActionsAsync()).Items[0].ActionId, 42);

        Assert.Equal("Done", await run.ResultAsync());
        Assert.Equal(["a 42"], model.ToolResults);
    }

    private sealed record Payment([Description("Who gets it.")] string To, [Range(1, 100)] int Amount);

    private sealed class Pay : IStep<Payment, string>
    {
        public Task<string> RunAsync(Payment input, StepContext context) => Task.FromResult($"{input.Amount} to {input.To} in {context.StepName}");
    }
}
