// Starts `letstar lsp`, and shows the Scheme for a definition beside it.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const command = vscode.workspace.getConfiguration("letstar").get("path", "letstar");
  const files = vscode.workspace.createFileSystemWatcher("**/{letstar.toml,*.eopl,*.sm,*.scm,*.ss,*.sch,*.sld,*.lso}");
  client = new LanguageClient("letstar", { command, args: ["lsp"] }, {
    documentSelector: ["eopl", "eopl-infix", "scheme"].map((language) => ({ language })),
    synchronize: { fileEvents: files },
    middleware: {
      async executeCommand(name, [place]: unknown[], next) {
        const content = (await next(name, [place, true])) as string | null;
        if (content === null) return;
        const document = await vscode.workspace.openTextDocument({ content });
        await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside, true);
      },
    },
  });
  context.subscriptions.push(files, vscode.commands.registerTextEditorCommand("letstar.showSchemeBeside", showScheme));
  await client.start();
}

function showScheme({ document, selection }: vscode.TextEditor): void {
  const place = client?.code2ProtocolConverter.asTextDocumentPositionParams(document, selection.active);
  void vscode.commands.executeCommand("letstar.showScheme", place);
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
