using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Delphi.UnitTests.Authoring;

/// <summary>Each snippet is compiled twice, with the good text and then the bad in place of <c>%</c>, so only that can be to blame.</summary>
public sealed class CompileTimeTests
{
    private const string Types = """
        using System;
        using System.Threading.Tasks;
        using Delphi;

        record Order(string[] Lines);
        record Charge(string Id);
        record Receipt;

        class Step<TIn, TOut> : IStep<TIn, TOut>
        {
            public Task<TOut> RunAsync(TIn input, StepContext context) => throw new NotSupportedException();
        }

        class ChargeCard : Step<Order, Charge>;
        class SendReceipt : Step<Charge, Receipt>;
        class Pack : Step<string, int>;
        abstract class Checkout : Workflow<Order, Receipt>;

        """;

    private static readonly CSharpCompilation Empty = CSharpCompilation.Create(
        "Snippet",
        references: Directory.GetFiles(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.*.dll")
            .Where(file => !file.Contains("Native", StringComparison.Ordinal))
            .Append(typeof(Workflow).Assembly.Location)
            .Select(file => MetadataReference.CreateFromFile(file)),
        options: new(OutputKind.DynamicallyLinkedLibrary));

    [Theory]
    [InlineData("_ = order.Then<%>();", "ChargeCard, Charge", "SendReceipt, Receipt", "CS0311")]
    [InlineData("_ = order.Then<ChargeCard, %>();", "Charge", "Receipt", "CS0311")]
    [InlineData("_ = order%.Then<SendReceipt, Receipt>();", """.Map(o => new Charge("1"))""", "", "CS0311")]
    [InlineData("""_ = charge.Then("id", c => c.%);""", "Id", "Lines", "CS1061")]
    [InlineData("return charge%;", ".Then<SendReceipt, Receipt>()", "", "CS0029")]
    [InlineData("_ = Join(%).Map((o, c) => o.Lines.Length + c.Id);", "order, charge", "charge, order", "CS1061")]
    [InlineData("_ = Join(order, charge)%.Then<SendReceipt, Receipt>();", ".Map((o, c) => c)", "", "CS0311")]
    [InlineData("_ = JoinAll(new[] { charge, % });", "charge", "order", "CS0826")]
    [InlineData("_ = order.ForEach(o => o.Lines).Then<%>();", "Pack, int", "ChargeCard, Charge", "CS0311")]
    [InlineData("_ = %.ThenWorkflow<Checkout, Receipt>();", "order", "charge", "CS0311")]
    [InlineData("""_ = order.If("big", o => true, o => charge)%.Then<SendReceipt, Receipt>();""", ".Map(m => m.Value)", "", "CS0311")]
    [InlineData("""_ = order.If("big", o => true, o => charge, o => %);""", "charge", "order", "CS0411")]
    [InlineData("""_ = order.WaitFor(new Signal<%>("paid")).Then<SendReceipt, Receipt>();""", "Charge", "string", "CS0311")]
    public void Wrong_wiring_does_not_compile(string wiring, string good, string bad, string error) => AssertTwins(
        $$"""
        class Wired : Workflow<Order, Receipt>
        {
            protected override Node<Receipt> Define(Node<Order> order)
            {
                var charge = order.Then<ChargeCard, Charge>();
                {{wiring}}
                return null;
            }
        }
        """,
        good,
        bad,
        error);

    [Theory]
    [InlineData("await checkout.StartAsync(%);", "order", """new Charge("1")""", "CS0411")]
    [InlineData("""await client.ForTenant("acme").Workflow<Checkout>().StartAsync(%);""", "order", "42", "CS0411")]
    [InlineData("% result = await (await checkout.StartAsync(order)).GetResultAsync();", "Receipt", "Charge", "CS0029")]
    [InlineData("% result = await checkout.GetRun(Guid.Empty).GetResultAsync();", "Receipt", "Charge", "CS0029")]
    [InlineData("""await checkout.GetRun(Guid.Empty).SignalAsync(new Signal<Charge>("paid"), %);""", """new Charge("1")""", "order", "CS0411")]
    [InlineData("client.Workflow<%>();", "Checkout", "ChargeCard", "CS0311")]
    public void A_wrong_call_of_a_typed_client_does_not_compile(string call, string good, string bad, string error) => AssertTwins(
        $"class Caller {{ async Task CallAsync(DelphiClient client, IWorkflowClient<Checkout> checkout, Order order) {{ {call} }} }}",
        good,
        bad,
        error);

    private static void AssertTwins(string code, string good, string bad, string error)
    {
        Assert.Empty(ErrorsWith(good));
        Assert.Contains(ErrorsWith(bad), found => found.StartsWith(error, StringComparison.Ordinal));

        string[] ErrorsWith(string text) =>
        [
            .. Empty.AddSyntaxTrees(CSharpSyntaxTree.ParseText(Types + code.Replace("%", text, StringComparison.Ordinal))).GetDiagnostics()
                .Where(found => found.Severity == DiagnosticSeverity.Error)
                .Select(found => $"{found.Id}: {found.GetMessage(CultureInfo.InvariantCulture)}"),
        ];
    }
}
