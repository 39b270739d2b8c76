using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Delphi.UnitTests.Docs;

/// <summary>Finds the variables that an example uses and never declares. It goes by spelling: a variable begins with a small letter.</summary>
internal static class Variables
{
    private static readonly string[] Implicit = ["args", "nameof", "var"];

    public static IEnumerable<string> UndeclaredIn(string code)
    {
        // An example is statements and types, or else members of a class.
        var root = new[] { code, $"class Example {{\n{code}\n}}" }.Select(text => SyntaxFactory.ParseCompilationUnit(text))
            .MinBy(unit => unit.GetDiagnostics().Count())!;
        var declared = root.DescendantTokens()
            .Where(token => token.IsKind(SyntaxKind.IdentifierToken) && token.Parent is not SimpleNameSyntax).Select(token => token.Text);
        return root.DescendantNodes().OfType<IdentifierNameSyntax>().Where(IsVariable).Select(name => name.Identifier.Text)
            .Except([.. declared, .. Implicit]);
    }

    private static bool IsVariable(IdentifierNameSyntax name) => char.IsLower(name.Identifier.Text.FirstOrDefault()) && name.Parent switch
    {
        MemberAccessExpressionSyntax access => access.Expression == name,
        MemberBindingExpressionSyntax or NameColonSyntax or NameEqualsSyntax => false,
        _ => true,
    };
}
